package dataset

// Kind is the shape of a data set.
type Kind string

// The kinds of data set.
const (
	Ledger             Kind = "ledger"
	Balances           Kind = "balances"
	Accounts           Kind = "accounts"
	Losses             Kind = "losses"
	ExternalLosses     Kind = "external_losses"
	PriceIndex         Kind = "price_index"
	FXRates            Kind = "fx_rates"
	Prices             Kind = "prices"
	Equities           Kind = "equities"
	Currencies         Kind = "currencies"
	ShortRate          Kind = "short_rate"
	ZeroCurve          Kind = "zero_curve"
	Bonds              Kind = "bonds"
	Transitions        Kind = "transitions"
	Spreads            Kind = "spreads"
	IssuerCorrelations Kind = "issuer_correlations"
	// Triangle is always frozen in long form: a wide one is unfolded as it is read.
	Triangle Kind = "triangle"
	// ClaimCounts and ClaimSizes, like a triangle, go under any name.
	ClaimCounts Kind = "claim_counts"
	ClaimSizes  Kind = "claim_sizes"
)

// Type is what a column holds.
type Type int

// The types of column.
const (
	TypeText Type = iota
	TypeDate
	// TypeNumber is a number that a source's scale leaves alone.
	TypeNumber
	// TypeScaled is a number that a source's scale multiplies.
	TypeScaled
	TypeFlag
	TypeCurrency
	TypeBusinessLine
	TypeEventType
	// TypeItem is a ledger or balance item. TypeAccount is one too where it
	// names one, and otherwise a code kept as it was written.
	TypeItem
	TypeAccount
)

// Column is a column of a kind. A required one is present and never blank.
type Column struct {
	Name     string
	Type     Type
	Required bool
}

// Schema says what a kind of data set holds.
type Schema struct {
	Kind    Kind
	Columns []Column
	// Either lists groups of columns of which exactly one must be present. In
	// each row at least one cell of that group is filled.
	Either [][]string
	// Open is set where each further column is data too, of type TypeScaled.
	Open bool
	// KeepsOrder is set where undated rows stay in the order of the source.
	KeepsOrder bool
}

func must(name string, holds Type) Column { return Column{name, holds, true} }
func may(name string, holds Type) Column  { return Column{name, holds, false} }

// Schemas describes every kind of data set.
var Schemas = []Schema{
	{Kind: Ledger, Either: [][]string{{"amount"}, {"debit", "credit"}}, Columns: []Column{
		must("date", TypeDate), may("id", TypeText), must("account", TypeAccount),
		may("amount", TypeScaled), may("debit", TypeScaled), may("credit", TypeScaled),
		may("business_line", TypeBusinessLine), may("currency", TypeCurrency), may("description", TypeText),
	}},
	{Kind: Balances, Columns: []Column{
		must("date", TypeDate), must("account", TypeAccount), must("amount", TypeScaled),
		may("business_line", TypeBusinessLine), may("currency", TypeCurrency),
	}},
	{Kind: Accounts, Columns: []Column{
		must("account", TypeAccount), must("item", TypeItem), may("business_line", TypeBusinessLine), may("sign", TypeNumber),
	}},
	{Kind: Losses, Columns: []Column{
		must("date", TypeDate), may("id", TypeText), may("event", TypeText), must("amount", TypeScaled),
		may("business_line", TypeBusinessLine), may("event_type", TypeEventType),
		may("recovery", TypeScaled), may("insurance_recovery", TypeScaled), may("currency", TypeCurrency),
		may("occurred", TypeDate), may("discovered", TypeDate),
		may("credit_related", TypeFlag), may("near_miss", TypeFlag), may("excluded", TypeFlag), may("description", TypeText),
	}},
	// A provider's categories stay text: one that nothing maps is a finding, not a fault.
	{Kind: ExternalLosses, Columns: []Column{
		may("date", TypeDate), must("amount", TypeScaled), may("business_line", TypeText), may("event_type", TypeText),
		may("region", TypeText), may("size", TypeText), may("currency", TypeCurrency),
	}},
	{Kind: PriceIndex, Columns: []Column{must("date", TypeDate), must("value", TypeScaled)}},
	{Kind: FXRates, Columns: []Column{must("date", TypeDate), must("currency", TypeCurrency), must("rate", TypeScaled)}},
	{Kind: Prices, Open: true, KeepsOrder: true, Columns: []Column{may("date", TypeDate)}},
	{Kind: Equities, Columns: []Column{
		must("name", TypeText), must("value", TypeScaled), may("beta", TypeNumber), may("index", TypeText), may("specific_sigma", TypeNumber),
	}},
	{Kind: Currencies, Columns: []Column{must("name", TypeText), must("value", TypeScaled)}},
	{Kind: ShortRate, Columns: []Column{must("date", TypeDate), must("rate", TypeScaled)}},
	{Kind: ZeroCurve, Columns: []Column{must("years", TypeNumber), must("rate", TypeScaled)}},
	{Kind: Bonds, Columns: []Column{
		must("name", TypeText), may("issuer", TypeText), must("sector", TypeText), must("rating", TypeText),
		must("value", TypeScaled), must("recovery_mean", TypeNumber), must("recovery_sd", TypeNumber),
		may("duration", TypeNumber), may("face", TypeScaled), may("coupon", TypeNumber), may("frequency", TypeNumber),
		may("maturity", TypeText), may("margin", TypeNumber), may("floor", TypeNumber),
	}},
	{Kind: Transitions, Open: true, Columns: []Column{must("from", TypeText)}},
	{Kind: Spreads, Columns: []Column{
		must("sector", TypeText), must("rating", TypeText), may("years", TypeNumber), must("spread", TypeScaled),
	}},
	{Kind: IssuerCorrelations, Open: true, Columns: []Column{must("issuer", TypeText)}},
	{Kind: Triangle, Either: [][]string{{"cumulative"}, {"incremental"}}, Columns: []Column{
		must("origin", TypeText), must("development", TypeText), may("cumulative", TypeScaled), may("incremental", TypeScaled),
	}},
	{Kind: ClaimCounts, Columns: []Column{must("claims", TypeNumber), may("policies", TypeNumber)}},
	{Kind: ClaimSizes, Columns: []Column{may("date", TypeDate), must("amount", TypeScaled)}},
}

// SchemaOf describes a kind, if there is one of that name.
func SchemaOf(kind Kind) (Schema, bool) {
	for _, schema := range Schemas {
		if schema.Kind == kind {
			return schema, true
		}
	}
	return Schema{}, false
}
