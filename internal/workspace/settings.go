package workspace

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"regcap/internal/fault"
	"regcap/internal/strict"
)

const settingsFile = "regcap.toml"

// Settings are the installation's, from regcap.toml. They never enter a run.
type Settings struct {
	Store   Database            `toml:"store"`
	Sources map[string]Database `toml:"sources"`
	Server  Server              `toml:"server"`
	Mail    *Mail               `toml:"mail"`
	Webhook *Webhook            `toml:"webhook"`
	OIDC    *OIDC               `toml:"oidc"`
}

// Server is where the pages are served.
type Server struct {
	Listen string `toml:"listen"`
	// URL is the address at which users reach the pages.
	URL     string `toml:"url"`
	TLSCert string `toml:"tls_cert"`
	TLSKey  string `toml:"tls_key"`
}

// Mail is an SMTP server, and who hears of every entity.
type Mail struct {
	Host     string   `toml:"host"`
	Port     int      `toml:"port"`
	TLS      string   `toml:"tls"`
	Username string   `toml:"username"`
	Password string   `toml:"password"`
	From     string   `toml:"from"`
	To       []string `toml:"to"`
	Events   []string `toml:"events"`
}

// Webhook is an address to which notices are posted.
type Webhook struct {
	URL    string   `toml:"url"`
	Secret string   `toml:"secret"`
	Events []string `toml:"events"`
}

// OIDC is an OpenID Connect provider at which users may sign in to the pages.
type OIDC struct {
	Issuer   string `toml:"issuer"`
	ClientID string `toml:"client_id"`
	// ClientSecret is empty for a public client.
	ClientSecret string `toml:"client_secret"`
	// Label names the provider on the sign-in page.
	Label string `toml:"label"`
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

// Expanded returns the table with its variables replaced.
func (s Server) Expanded() (Server, error) {
	err := expandAll(setting{"server.listen", &s.Listen}, setting{"server.url", &s.URL}, setting{"server.tls_cert", &s.TLSCert}, setting{"server.tls_key", &s.TLSKey})
	return s, err
}

// Expanded returns the table with its variables replaced.
func (m Mail) Expanded() (Mail, error) {
	settings := []setting{{"mail.host", &m.Host}, {"mail.username", &m.Username}, {"mail.password", &m.Password}, {"mail.from", &m.From}}
	m.To = slices.Clone(m.To)
	for i := range m.To {
		settings = append(settings, setting{"mail.to", &m.To[i]})
	}
	err := expandAll(settings...)
	return m, err
}

// Expanded returns the table with its variables replaced.
func (w Webhook) Expanded() (Webhook, error) {
	err := expandAll(setting{"webhook.url", &w.URL}, setting{"webhook.secret", &w.Secret})
	return w, err
}

// Expanded returns the table with its variables replaced.
func (o OIDC) Expanded() (OIDC, error) {
	err := expandAll(setting{"oidc.issuer", &o.Issuer}, setting{"oidc.client_id", &o.ClientID}, setting{"oidc.client_secret", &o.ClientSecret})
	return o, err
}

type setting struct {
	key   string
	value *string
}

func expandAll(settings ...setting) error {
	var faults fault.List
	for _, s := range settings {
		expanded, err := Expand(s.key, *s.value)
		if faults.Absorb(err) != nil {
			return err
		}
		*s.value = expanded
	}
	return faults.Err()
}

// BadSetting is a fault of a key of regcap.toml. It shows no value, which may be a secret.
func BadSetting(key, cause, remedy string) fault.Fault {
	return fault.Fault{Place: fault.Place{File: settingsFile}, Key: key, Cause: cause, Remedy: remedy}
}

// sourceURL is the address of the database that a model file's key names.
func (w *Workspace) sourceURL(key, name string) (string, error) {
	database := w.Settings.Sources[name]
	if database.URL == "" {
		return "", fault.Fault{Key: key, Value: name, Cause: settingsFile + " has no such source", Remedy: "add [sources." + name + "] with its url there"}
	}
	return Expand("sources."+name+".url", database.URL)
}
