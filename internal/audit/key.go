package audit

import (
	"crypto/rand"
	"errors"
	"slices"
	"strings"

	"golang.org/x/mod/sumdb/note"

	"regcap/internal/fault"
	"regcap/internal/snapshot"
)

const keyName = "regcap"

// PublicKey is an Ed25519 key in the text form of signed notes.
type PublicKey string

// Fingerprint is the SHA-256 of the key's text, to be compared by eye.
func (k PublicKey) Fingerprint() string { return string(snapshot.DigestOf([]byte(k))) }

// Open returns the text of a note that this key signed.
func (k PublicKey) Open(signed string) (string, error) {
	verifier, err := note.NewVerifier(string(k))
	if err != nil {
		return "", err
	}
	opened, err := note.Open([]byte(signed), note.VerifierList(verifier))
	if err != nil {
		return "", err
	}
	return opened.Text, nil
}

// Signed reports whether a note is this key's signature on exactly that text.
func (k PublicKey) Signed(text, signed string) bool {
	opened, err := k.Open(signed)
	return err == nil && opened == text
}

// ParsePublicKey finds the last public key in a file of text or JSON.
func ParsePublicKey(content []byte) (PublicKey, error) {
	for _, word := range slices.Backward(strings.Fields(strings.NewReplacer(`"`, " ", "\ufeff", " ").Replace(string(content)))) {
		if _, err := note.NewVerifier(word); err == nil {
			return PublicKey(word), nil
		}
	}
	return "", fault.New("it holds no public key", "use the output of 'regcap key show'")
}

// Key signs for an installation.
type Key struct {
	Public PublicKey
	signer note.Signer
}

// GenerateKey returns the content of a new key file: the private line, then the public one.
func GenerateKey() ([]byte, error) {
	private, public, err := note.GenerateKey(rand.Reader, keyName)
	return []byte(private + "\n" + public + "\n"), err
}

// ParseKey reads a key file.
func ParseKey(content []byte) (*Key, error) {
	lines := strings.Fields(string(content))
	if len(lines) != 2 {
		return nil, errors.New("a key file has a private and a public line")
	}
	signer, err := note.NewSigner(lines[0])
	if err != nil {
		return nil, err
	}
	key := &Key{Public: PublicKey(lines[1]), signer: signer}
	trial, err := key.Sign("trial\n")
	if err != nil {
		return nil, err
	}
	if _, err := key.Public.Open(trial); err != nil {
		return nil, errors.New("the key's two halves do not belong together")
	}
	return key, nil
}

// Sign returns text, which ends in a newline, as a signed note.
func (k *Key) Sign(text string) (string, error) {
	signed, err := note.Sign(&note.Note{Text: text}, k.signer)
	return string(signed), err
}

// KeyChange brings a key into force.
type KeyChange struct {
	Public PublicKey `json:"public"`
	// Handover is the previous key's signature over the new one. The first key
	// has none, nor has one that replaces a lost key.
	Handover string `json:"handover,omitempty"`
}

func handoverText(next PublicKey) string { return "regcap next key\n" + string(next) + "\n" }

// HandOver vouches for the key that follows this one.
func (k *Key) HandOver(next PublicKey) (*KeyChange, error) {
	signed, err := k.Sign(handoverText(next))
	return &KeyChange{Public: next, Handover: signed}, err
}

// Keys are a log's key records, in order.
type Keys []Entry

// Check confirms that the log starts with a key and that each handover is genuine.
func (keys Keys) Check() error {
	if len(keys) == 0 || keys[0].Index != 0 {
		return Damaged("record 0, which holds the installation's key, is missing")
	}
	for i, e := range keys[1:] {
		if e.Key.Handover == "" {
			continue
		}
		if !keys[i].Key.Public.Signed(handoverText(e.Key.Public), e.Key.Handover) {
			return Damaged("%s is not signed by the key before it", e.Describe())
		}
	}
	return nil
}

// Origin names the log by its first key.
func (keys Keys) Origin() string { return "regcap/" + keys[0].Key.Public.Fingerprint()[:32] }

// Current is the key in force.
func (keys Keys) Current() PublicKey { return keys[len(keys)-1].Key.Public }

// At is the key that was in force when the log had so many records.
func (keys Keys) At(size int64) PublicKey {
	for _, e := range slices.Backward(keys) {
		if e.Index < size {
			return e.Key.Public
		}
	}
	return keys[0].Key.Public
}

// unvouched lists the keys that replaced a lost one.
func (keys Keys) unvouched() Keys {
	return slices.DeleteFunc(slices.Clone(keys[1:]), func(e Entry) bool { return e.Key.Handover != "" })
}

// descendFrom confirms that the key in force is the expected one, or follows
// from it by signed handovers.
func (keys Keys) descendFrom(expected PublicKey) error {
	for _, e := range slices.Backward(keys) {
		if e.Key.Public == expected {
			return nil
		}
		if e.Key.Handover == "" {
			break
		}
	}
	return Damaged("the signing key is %s, which is not the expected key %s and does not follow from it; if the key was rotated later, check with the key of that time", keys.Current().Fingerprint(), expected.Fingerprint())
}
