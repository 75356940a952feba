package signoff

import (
	"fmt"
	"strings"

	"regcap/internal/audit"
)

// Detail says in a line of English what a record holds besides its kind,
// subject, time and actor.
func Detail(e audit.Entry) string {
	switch e.Kind {
	case audit.KindKey:
		return e.Key.Public.Fingerprint()
	case audit.KindSeal:
		return fmt.Sprintf("manifest %.16s", e.Manifest)
	case audit.KindFailure:
		return fmt.Sprintf("%s: %.200s", e.Failure.Cause, strings.Join(strings.Fields(e.Failure.Reason), " "))
	case audit.KindUser:
		return Rights(*e.User)
	case audit.KindToken:
		if e.Token.Revoked {
			return "of " + e.Token.User + ", revoked"
		}
		return "of " + e.Token.User + ", until " + e.Token.Until.String()
	}
	return strings.Join(strings.Fields(e.Finding+" "+e.Reference+" "+e.Comment), " ")
}

// Rights writes all of a user's roles out in English.
func Rights(user audit.User) string {
	if user.Disabled {
		return "disabled"
	}
	if len(user.Grants) == 0 {
		return "no role"
	}
	var held []string
	for _, g := range user.Grants {
		held = append(held, describe(g))
	}
	return strings.Join(held, "; ")
}

func describe(g audit.Grant) string {
	text := string(g.Role)
	if len(g.Entities) > 0 {
		text += " for " + strings.Join(g.Entities, ", ")
	}
	if g.From != 0 {
		text += " from " + g.From.String()
	}
	if g.Until != 0 {
		text += " until " + g.Until.String()
	}
	return text
}
