package dist

// LogLogistic has S(x) = 1/(1 + (x/scale)^shape): a Burr whose alpha is 1.
type LogLogistic struct {
	Burr
}

// newLogLogistic is the log-logistic law whose median is scale.
func newLogLogistic(shape, scale float64) LogLogistic {
	return LogLogistic{Burr{Alpha: 1, Gamma: shape, Scale: scale}}
}

func (d LogLogistic) String() string { return write("loglogistic", d.Gamma, d.Scale) }
