package workspace

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"regcap/internal/fault"
	"regcap/internal/strict"
)

const settingsFile = "regcap.toml"

// Settings are the installation's, from regcap.toml. They never enter a run.
type Settings struct {
	Store   Database            `toml:"store"`
	Sources map[string]Database `toml:"sources"`
}

// Database is where a database is found.
type Database struct {
	URL string `toml:"url"`
}

func readSettings(dir string) (Settings, error) {
	var settings Settings
	text, err := os.ReadFile(filepath.Join(dir, settingsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return settings, nil
	} else if err != nil {
		return settings, err
	}
	document, err := strict.Parse(settingsFile, text)
	if err != nil {
		return settings, err
	}
	if err := strict.Decode(document, &settings); err != nil {
		// An address may hold a password.
		return settings, fault.Amend(err, func(f *fault.Fault) { f.Value = "" })
	}
	settings.Store.URL, err = Expand("store.url", settings.Store.URL)
	return settings, err
}

var variable = regexp.MustCompile(`\$\{(\w+)\}`)

// Expand replaces each ${VAR} in the value of a key of the settings. Only the
// store's address is expanded on opening: an auditor who reads the store
// should not need the passwords of the sources.
func Expand(key, value string) (string, error) {
	var faults fault.List
	expanded := variable.ReplaceAllStringFunc(value, func(reference string) string {
		name := reference[2 : len(reference)-1]
		content, set := os.LookupEnv(name)
		if !set {
			faults.Add(fault.Fault{Place: fault.Place{File: settingsFile}, Key: key, Cause: "the environment variable " + name + " is not set", Remedy: "set it, or write the value in the file"})
		}
		return content
	})
	return expanded, faults.Err()
}

// SourceURL is the address of the database that a model file's key names.
func (w *Workspace) SourceURL(key, name string) (string, error) {
	database := w.Settings.Sources[name]
	if database.URL == "" {
		return "", fault.Fault{Key: key, Value: name, Cause: settingsFile + " has no such source", Remedy: "add [sources." + name + "] with its url there"}
	}
	return Expand("sources."+name+".url", database.URL)
}
