package source

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"regcap/internal/calendar"
	"regcap/internal/dataset"
	"regcap/internal/fault"
	"regcap/internal/snapshot"
	"regcap/internal/source/database"
	"regcap/internal/source/table"
)

// Request says what to pull.
type Request struct {
	// Dir is the workspace, to which files and SQLite databases are relative.
	Dir    string
	Period calendar.Month
	// Zone dates timestamps. Nil is UTC.
	Zone     *time.Location
	Currency string
	// Brazil keeps IT failures apart from business disruption.
	Brazil bool
	// Databases maps a source's name to its URL.
	Databases map[string]string
	Sets      []Wanted
}

// Wanted is a data set that a calculation needs, and where the model says it is.
type Wanted struct {
	Need dataset.Need
	Spec Spec
}

// Pull reads the data sets and freezes them into the spool. It lists the
// faults of all of them at once. Rows dated after the period are left out.
func Pull(ctx context.Context, request Request, spool *snapshot.Spool) ([]snapshot.Set, []snapshot.Source, error) {
	p := newPuller(request)
	defer p.close()
	var sets []snapshot.Set
	var sources []snapshot.Source
	var faults fault.List
	for _, wanted := range request.Sets {
		set, source, err := p.pull(ctx, wanted, spool)
		if err := faults.Absorb(err); err != nil {
			return nil, nil, err
		}
		sets, sources = append(sets, set), append(sources, source)
	}
	if err := faults.Err(); err != nil {
		return nil, nil, err
	}
	return sets, sources, nil
}

// Ask runs a query that returns one true or false on a database of the request,
// with the parameters that a pull binds. No row, and NULL, count as false.
func Ask(ctx context.Context, request Request, source, query string) (bool, error) {
	p := newPuller(request)
	defer p.close()
	session, err := p.session(ctx, source)
	if err != nil {
		return false, err
	}
	var from calendar.Date
	for i, wanted := range request.Sets {
		if i == 0 || wanted.Need.From < from {
			from = wanted.Need.From
		}
	}
	return session.Ask(ctx, query, database.Window{Start: from, Period: request.Period})
}

// puller keeps one transaction open on each database, so that all data sets
// from it are of one moment.
type puller struct {
	Request
	sessions map[string]*database.Session
}

func newPuller(request Request) *puller {
	if request.Zone == nil {
		request.Zone = time.UTC
	}
	return &puller{request, map[string]*database.Session{}}
}

func (p *puller) close() {
	for _, session := range p.sessions {
		session.Close()
	}
}

func (p *puller) session(ctx context.Context, name string) (*database.Session, error) {
	if session, open := p.sessions[name]; open {
		return session, nil
	}
	url, known := p.Databases[name]
	if !known {
		remedy := fmt.Sprintf("add [sources.%s] with its url", name)
		if len(p.Databases) > 0 {
			remedy += ", or " + fault.Suggest(name, slices.Sorted(maps.Keys(p.Databases)))
		}
		return nil, fault.Fault{Value: name, Cause: "regcap.toml names no such source", Remedy: remedy}
	}
	session, err := database.Open(ctx, database.Target{Name: name, URL: url, Dir: p.Dir, Zone: p.Zone})
	if err == nil {
		p.sessions[name] = session
	}
	return session, err
}

func (p *puller) pull(ctx context.Context, wanted Wanted, spool *snapshot.Spool) (snapshot.Set, snapshot.Source, error) {
	name, spec := wanted.Need.Name, wanted.Spec
	schema, known := dataset.SchemaOf(wanted.Need.Kind)
	if !known {
		return snapshot.Set{}, snapshot.Source{}, fault.AtKey("data."+name, "there is no such kind of data set", "remove it")
	}
	if err := spec.Check("data." + name); err != nil {
		return snapshot.Set{}, snapshot.Source{}, err
	}
	r := newReading(name, schema, spec, spool)
	r.key, r.period, r.zone, r.currency, r.brazil = "data."+name, p.Period, p.Zone, p.Currency, p.Brazil
	return r.freeze(ctx, func() error {
		if spec.File != "" {
			return r.readFiles(ctx, p.Dir)
		}
		return p.query(ctx, r, wanted.Need.From)
	})
}

func (p *puller) query(ctx context.Context, r *reading, from calendar.Date) error {
	session, err := p.session(ctx, r.spec.Source)
	if err != nil {
		return fault.Under(r.key+".source", err)
	}
	r.source.Database, r.source.Query = r.spec.Source, r.spec.Query
	window := database.Window{Start: from, Period: p.Period}
	err = session.Query(ctx, r.spec.Query, window, func(header table.Row, rows iter.Seq2[table.Row, error]) error {
		s := &sheet{reading: r, name: r.source.Origin(), view: table.View{Rows: rows}, queried: true}
		layout, found := r.findLayout([]table.Row{header})
		if !found {
			return s.place(layout.faults.Err())
		}
		return s.read(layout)
	})
	return fault.Under(r.key+".query", err)
}
