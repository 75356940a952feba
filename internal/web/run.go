package web

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"regcap/internal/audit"
	"regcap/internal/console"
	"regcap/internal/document"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/wording"
	"regcap/models"
)

// openRun is a run as all of its pages need it.
type openRun struct {
	ID        audit.RunID
	Name, URL string
	Sealed    *audit.Sealed
	Status    *audit.Status
	// Newer is the period's latest run, if this is not it.
	Newer audit.RunID
	Menu  []menuItem

	sheet sheet
}

// menuItem is a page of a run, or a fold of several.
type menuItem struct {
	Title, URL string
	Current    bool
	Folded     []menuItem
}

// findRun looks up the run in the path. Its entity was checked on admission.
func (r *request) findRun() (models.Run, error) {
	entity := r.in.PathValue("entity")
	name := strings.TrimSuffix(entity+"/"+r.in.PathValue("period")+"/"+r.in.PathValue("number"), "/")
	id, err := audit.ParseRunID(name)
	if err != nil || id.Entity != entity {
		return models.Run{}, notFound("there is no run %.120s", name)
	}
	return r.find(id)
}

func (r *request) find(id audit.RunID) (models.Run, error) {
	run, err := r.runner.Store.Find(r.ctx, id)
	if _, missing := fault.In(err); missing {
		return run, notFound("there is no run %.120s", id)
	}
	return run, err
}

func (r *request) openRun() (*openRun, error) {
	run, err := r.findRun()
	if err != nil {
		return nil, err
	}
	o := &openRun{ID: run.ID, URL: runURL(run.ID)}
	if o.Sealed, o.Status, err = r.runner.Load(r.ctx, run.ID); err != nil || r.api {
		return o, err
	}
	latest, err := r.find(audit.RunID{Entity: run.ID.Entity, Period: run.ID.Period})
	if latest.ID != run.ID {
		o.Newer = latest.ID
	}
	o.Name = nameIn([]byte(o.Sealed.Snapshot.Inputs.Model), run.ID.Entity)
	o.sheet, o.Menu = newSheet(o.Sealed.Results, o.URL), o.menu(r.in.PathValue("section"))
	return o, err
}

// nameIn reads only the name, which a model file has even if this release would refuse the rest.
func nameIn(modelFile []byte, entity string) string {
	var model struct {
		Name string `toml:"name"`
	}
	_ = toml.Unmarshal(modelFile, &model) // the entity's short name will do
	return cmp.Or(model.Name, entity)
}

func (o *openRun) sections() []figure.Section {
	if bridge := o.Sealed.Snapshot.Context.Bridge; bridge != nil {
		return append([]figure.Section{*bridge}, o.Sealed.Results.Sections...)
	}
	return o.Sealed.Results.Sections
}

// menu folds the units away, of which there may be dozens.
func (o *openRun) menu(current string) []menuItem {
	var items []menuItem
	fold := -1
	for _, section := range o.sections() {
		item := menuItem{Title: write(section.Title), URL: o.URL + "/sections/" + url.PathEscape(section.ID), Current: section.ID == current}
		unit, isUnit := strings.CutPrefix(section.ID, "ama.unit.")
		if !isUnit {
			items = append(items, item)
			continue
		}
		if fold < 0 {
			fold, items = len(items), append(items, menuItem{Title: "Units of measure"})
		}
		item.Title = strings.ReplaceAll(unit, "_", " ") // so that it can wrap
		items[fold].Folded = append(items[fold].Folded, item)
		items[fold].Current = items[fold].Current || item.Current
	}
	return items
}

func (o *openRun) title(page string) string { return page + " · " + o.ID.String() }

func sendResults(r *request, status int, id audit.RunID, results *figure.Results) error {
	return sendJSON(r, status, console.NewDocument(id.String(), results, wording.English()))
}

func showLatest(r *request) error {
	run, err := r.findRun()
	if err != nil {
		return err
	}
	return r.redirect(runURL(run.ID))
}

type runPage struct {
	Run      *openRun
	Headline []figureView
	Findings findingsView
	Bridge   *sectionView
	SignOff  signOffView
}

func showRun(r *request) error {
	run, err := r.openRun()
	if err != nil {
		return err
	}
	if r.api {
		return sendResults(r, http.StatusOK, run.ID, document.Signed(run.Sealed, run.Status))
	}
	var waived []string
	for _, waiver := range run.Status.Of(audit.KindWaive) {
		waived = append(waived, waiver.Finding)
	}
	results := run.Sealed.Results
	page := runPage{Run: run, Headline: run.sheet.list(results.Headline), Findings: newFindingsView(results.Findings, waived)}
	if bridge := run.Sealed.Snapshot.Context.Bridge; bridge != nil {
		if page.Bridge, err = run.sheet.section(inBrief(*bridge)); err != nil {
			return err
		}
	}
	if page.SignOff, err = r.signOffView(run); err != nil {
		return err
	}
	return render(r, "run", run.ID.String(), page)
}

// inBrief ends the bridge before its lists of changed keys and rows.
func inBrief(bridge figure.Section) figure.Section {
	if end := slices.IndexFunc(bridge.Blocks, func(b figure.Block) bool { return b.Table != nil && b.Table.ID != bridge.ID || !b.Heading.IsNull() }); end >= 0 {
		bridge.Blocks = bridge.Blocks[:end]
	}
	return bridge
}

func showProvenance(r *request) error {
	run, err := r.openRun()
	if err != nil {
		return err
	}
	return render(r, "provenance", run.title("Sources and model"), struct{ Run *openRun }{run})
}

type sectionPage struct {
	Run            *openRun
	Section        *sectionView
	Previous, Next menuItem
}

func showSection(r *request) error {
	run, err := r.openRun()
	if err != nil {
		return err
	}
	sections, id := run.sections(), r.in.PathValue("section")
	at := slices.IndexFunc(sections, func(s figure.Section) bool { return s.ID == id })
	if at < 0 {
		return notFound("%s has no section %.80q", run.ID, id)
	}
	page := sectionPage{Run: run}
	if page.Section, err = run.sheet.section(sections[at]); err != nil {
		return err
	}
	neighbour := func(i int) menuItem {
		if i < 0 || i >= len(sections) {
			return menuItem{}
		}
		return menuItem{Title: write(sections[i].Title), URL: run.URL + "/sections/" + url.PathEscape(sections[i].ID)}
	}
	page.Previous, page.Next = neighbour(at-1), neighbour(at+1)
	return render(r, "section", run.title(page.Section.Title), page)
}
