package workspace

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"regcap/internal/calendar"
	"regcap/internal/engine"
	"regcap/internal/entity"
	"regcap/internal/fault"
	"regcap/internal/rules"
	"regcap/internal/snapshot"
	"regcap/internal/source"
	"regcap/internal/strict"
)

// Limits on the workspace's own templates, which every run stores.
const (
	maxTemplates     = 200
	maxTemplateBytes = 8 << 20
)

// Pulled is an entity's model and data, frozen. Its rows wait in temporary
// space until Close.
type Pulled struct {
	Snapshot *snapshot.Snapshot
	Model    *entity.Model
	spool    *snapshot.Spool
}

// Close gives back the temporary space.
func (p *Pulled) Close() error { return p.spool.Close() }

// Pull does all of a run's reading, after replacing keys of the model file by
// the overrides, each KEY=VALUE. Of the snapshot's context it fills only the
// model file and the sources.
func (w *Workspace) Pull(ctx context.Context, name string, period calendar.Month, overrides ...string) (*Pulled, error) {
	text, err := w.ModelText(name)
	if err != nil {
		return nil, err
	}
	model, err := entity.Parse(entity.File(name), text, overrides...)
	if err != nil {
		return nil, err
	}
	canonical, err := model.Canonical()
	if err != nil {
		return nil, err
	}
	spool, err := snapshot.NewSpool()
	if err != nil {
		return nil, err
	}
	pulled := &Pulled{Model: model, spool: spool, Snapshot: &snapshot.Snapshot{
		Inputs:  snapshot.Inputs{Entity: name, Period: period, Model: canonical},
		Context: snapshot.Context{ModelFile: string(text)},
		Blobs:   spool,
	}}
	var faults fault.List
	if err = errors.Join(faults.Absorb(w.pullData(ctx, pulled)), faults.Absorb(w.pullTemplates(pulled))); err == nil {
		err = model.Locate(faults.Err())
	}
	if err != nil {
		_ = spool.Close() // the pull's own error says more
		return nil, err
	}
	return pulled, nil
}

func (w *Workspace) pullData(ctx context.Context, pulled *Pulled) error {
	model, frozen := pulled.Model, pulled.Snapshot
	zone, err := model.Zone()
	if err != nil {
		return err
	}
	request := source.Request{Dir: w.Dir, Period: frozen.Inputs.Period, Zone: zone, Currency: model.Currency, Databases: map[string]string{}}
	var set *rules.Set
	if model.Oprisk != nil {
		if frozen.Inputs.Rules, err = w.ruleText(model.Oprisk.RuleSet()); err != nil {
			return err
		}
		if set, err = rules.Parse(model.Oprisk.RuleSet(), frozen.Inputs.Rules); err != nil {
			return err
		}
		request.Brazil = set.SeparateITFailures
	}
	var faults fault.List
	needs, err := engine.Needs(model, set, frozen.Inputs.Period)
	if faults.Absorb(err) != nil {
		return err
	}
	for _, need := range needs {
		spec := model.Data[need.Name]
		if spec.Source != "" {
			url, err := w.sourceURL("data."+need.Name+".source", spec.Source)
			if faults.Absorb(err) != nil {
				return err
			} else if err != nil {
				continue
			}
			request.Databases[spec.Source] = url
		}
		request.Sets = append(request.Sets, source.Wanted{Need: need, Spec: spec})
	}
	frozen.Inputs.Sets, frozen.Context.Sources, err = source.Pull(ctx, request, pulled.spool)
	if faults.Absorb(err) != nil {
		return err
	}
	return faults.Err()
}

func (w *Workspace) ruleText(name string) (string, error) {
	if text, embedded := rules.Embedded(name); embedded {
		return text, nil
	}
	bad := fault.Fault{Key: "oprisk.rules", Value: name, Cause: "there is no such rule set"}
	if !strings.HasSuffix(name, ".toml") {
		bad.Remedy = fault.Suggest(name, rules.Names) + " (or name a .toml file of your own)"
		return "", bad
	}
	text, err := w.readSmall(name, strict.MaxBytes)
	if errors.Is(err, fs.ErrNotExist) {
		bad.Remedy = "start the file with regcap rules basel > " + name
		return "", bad
	}
	return string(text), err
}

func (w *Workspace) pullTemplates(pulled *Pulled) error {
	const folder = "templates"
	frozen := &pulled.Snapshot.Inputs
	return fs.WalkDir(os.DirFS(filepath.Join(w.Dir, folder)), ".", func(name string, entry fs.DirEntry, err error) error {
		hidden := err == nil && name != "." && strings.HasPrefix(entry.Name(), ".")
		switch {
		case name == "." && errors.Is(err, fs.ErrNotExist):
			return nil
		case err != nil:
			return err
		case hidden && entry.IsDir():
			return fs.SkipDir
		case hidden || entry.IsDir():
			return nil
		}
		content, err := w.readSmall(filepath.Join(folder, name), maxTemplateBytes)
		if err != nil {
			return err
		}
		if len(content) > maxTemplateBytes || len(frozen.Templates) == maxTemplates {
			return fault.Fault{
				Place:  fault.Place{File: folder + "/" + name},
				Cause:  fmt.Sprintf("the templates pass the limit of %d files of %d MiB each", maxTemplates, maxTemplateBytes>>20),
				Remedy: "keep only the layout, the logo and the wording there",
			}
		}
		digest, err := pulled.spool.Put(content)
		frozen.Templates = append(frozen.Templates, snapshot.File{Name: name, Digest: digest})
		return err
	})
}
