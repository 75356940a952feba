package signoff

import (
	"slices"
	"time"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/fault"
)

// Action is something that a role allows.
type Action string

// The actions.
const (
	// Read covers runs, their documents, reproduction and bundles.
	Read Action = "read"
	// Prepare covers running, waiving, submitting and filing.
	Prepare Action = "prepare"
	// Decide covers approving and rejecting.
	Decide Action = "decide"
	// Administer covers users and their tokens.
	Administer Action = "administer"
)

// Roles are all the roles there are.
var Roles = []audit.Role{audit.RolePreparer, audit.RoleApprover, audit.RoleAuditor, audit.RoleAdmin}

var roleFor = map[Action]audit.Role{Prepare: audit.RolePreparer, Decide: audit.RoleApprover, Administer: audit.RoleAdmin}

// Permit says why the user may not do that for an entity at that time, or
// returns nil. With no entity it asks for a right over all of them, as reading
// the whole log does.
func Permit(user audit.User, action Action, entity string, at time.Time) error {
	if user.Disabled {
		return fault.Refuse("the user %s is disabled", user.Name)
	}
	role, today := roleFor[action], calendar.DateOf(at.UTC())
	if (role != "" || action == Read) && user.Holds(role, entity, at) {
		return nil
	}
	needed := "the role " + string(role)
	if action == Read {
		needed = "a role"
	}
	if entity == "" {
		entity = "all entities"
	}
	return fault.Refuse("this needs %s for %s on %s, and %s has: %s", needed, entity, today, user.Name, Rights(user))
}

// Manages reports whether an admin may change that user.
func Manages(admin, user audit.User, at time.Time) bool {
	return permitChange(admin, user, user, at) == nil
}

// permitChange lets an admin change another user whose rights, before and
// after, lie within the admin's own entities. The shell may change anyone.
func permitChange(admin, before, after audit.User, at time.Time) error {
	if admin.Name == after.Name {
		return fault.Refuse("%s cannot change their own user; another admin must", admin.Name)
	}
	var entities []string
	for _, g := range slices.Concat(before.Grants, after.Grants) {
		if len(g.Entities) == 0 {
			entities = append(entities, "")
		}
		entities = append(entities, g.Entities...)
	}
	if len(entities) == 0 {
		entities = []string{""}
	}
	for _, entity := range entities {
		if err := Permit(admin, Administer, entity, at); err != nil {
			return err
		}
	}
	return nil
}
