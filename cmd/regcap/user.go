package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"regcap/internal/audit"
	"regcap/internal/calendar"
	"regcap/internal/console"
	"regcap/internal/document"
	"regcap/internal/fault"
	"regcap/internal/figure"
	"regcap/internal/signoff"
	"regcap/jobs"
)

func init() { register(newUser) }

func newUser(a *app) *cobra.Command {
	command := family("user", groupSignOff, "Add users, and change their roles, passwords and tokens",
		newUserAdd(a), newUserList(a), newUserGrant(a), newUserRevoke(a), newUserEdit(a), newUserPassword(a),
		newUserSwitch(a, "disable", "Stop a user from signing in; their history stays", true),
		newUserSwitch(a, "enable", "Let a disabled user sign in again", false),
		newUserToken(a))
	command.Long = `Add users, and change their roles, passwords and tokens. Every change is logged.

  preparer  submits and files
  approver  approves or rejects what someone else submitted
  auditor   only reads
  admin     manages users`
	return command
}

// family is a command with nothing but subcommands. An unknown one is bad usage.
func family(name, group, short string, members ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{
		Use: name, GroupID: group, Short: short, Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error { return c.Help() },
	}
	command.AddCommand(members...)
	return command
}

type grantFlags struct {
	roles, entities []string
	from, until     string
}

func (g *grantFlags) add(command *cobra.Command) {
	command.Flags().StringSliceVar(&g.roles, "role", nil, "the `ROLE`: preparer, approver, auditor or admin; may be repeated")
	command.Flags().StringSliceVar(&g.entities, "entity", nil, "limit the roles to this `ENTITY`; may be repeated")
	command.Flags().StringVar(&g.from, "from", "", "the roles' first `DAY`, in UTC")
	command.Flags().StringVar(&g.until, "until", "", "the roles' last `DAY`, in UTC")
}

func (g *grantFlags) grants() (grants []audit.Grant, err error) {
	if len(g.roles) == 0 {
		return nil, fault.New("no role is named", "give --role preparer, approver, auditor or admin")
	}
	grant := audit.Grant{Entities: g.entities}
	if grant.From, err = calendar.ParseOptionalDate(g.from); err != nil {
		return nil, err
	}
	if grant.Until, err = calendar.ParseOptionalDate(g.until); err != nil {
		return nil, err
	}
	for _, role := range g.roles {
		grant.Role = audit.Role(role)
		grants = append(grants, grant)
	}
	return grants, nil
}

// warnOfUnknown allows an entity whose model file is still to come.
func (a *app) warnOfUnknown(runner *jobs.Runner, entities []string) {
	known, _ := runner.Workspace.Entities()
	for _, entity := range entities {
		if !slices.Contains(known, entity) {
			fmt.Fprintf(a.stderr, "regcap: note that there is no entity %q yet\n", entity)
		}
	}
}

func profileFlags(command *cobra.Command, user *audit.User) {
	command.Flags().StringVar(&user.FullName, "full-name", "", "the `NAME` printed on certificates")
	command.Flags().StringVar(&user.Email, "email", "", "an e-mail `ADDRESS`")
	command.Flags().StringVar(&user.Identity.Issuer, "oidc-issuer", "", "the `URL` of the OpenID Connect provider at which the user signs in")
	command.Flags().StringVar(&user.Identity.Subject, "oidc-subject", "", "the user's `SUBJECT` (sub) at that provider")
}

func newUserAdd(a *app) *cobra.Command {
	var user audit.User
	var roles grantFlags
	command := &cobra.Command{
		Use:   "add NAME --role ROLE",
		Short: "Add a user",
		Long:  "Add a user. The password is asked for, or read from " + passwordVariable + ".\nA user with an OpenID Connect identity needs none.",
		Example: `  regcap user add maker --role preparer
  regcap user add checker --role approver --entity bank`,
		Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) (err error) {
			user.Name = args[0]
			if user.Grants, err = roles.grants(); err != nil {
				return err
			}
			password := os.Getenv(passwordVariable)
			if user.Identity == (audit.Identity{}) {
				if password, err = a.newPassword(c.Context(), user.Name); err != nil {
					return err
				}
			}
			return a.writing(c.Context(), func(runner *jobs.Runner) error {
				if err := signoff.New(runner.Store).AddUser(c.Context(), shellActor(), user, password); err != nil {
					return err
				}
				a.warnOfUnknown(runner, roles.entities)
				return a.confirmUser(user)
			})
		},
	}
	roles.add(command)
	profileFlags(command, &user)
	return command
}

func (a *app) confirmUser(user audit.User) error {
	rights := signoff.Rights(user)
	return a.confirm("", user.Name+": "+rights, textFigure("user.name", "User", user.Name), textFigure("user.roles", "Roles", rights))
}

func (a *app) changeUser(ctx context.Context, name string, change func(*jobs.Runner, *audit.User) error) error {
	return a.changing(ctx, func(runner *jobs.Runner) error {
		var changed *audit.User
		err := signoff.New(runner.Store).ChangeUser(ctx, shellActor(), name, func(user *audit.User) error {
			changed = user
			return change(runner, user)
		})
		if err != nil {
			return err
		}
		return a.confirmUser(*changed)
	})
}

func newUserGrant(a *app) *cobra.Command {
	var roles grantFlags
	command := &cobra.Command{
		Use:     "grant NAME --role ROLE",
		Short:   "Give a user a further role, for instance as a deputy for some days",
		Example: "  regcap user grant deputy --role approver --entity bank --from 2026-08-01 --until 2026-08-21",
		Args:    cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			grants, err := roles.grants()
			if err != nil {
				return err
			}
			return a.changeUser(c.Context(), args[0], func(runner *jobs.Runner, user *audit.User) error {
				a.warnOfUnknown(runner, roles.entities)
				user.Grants = append(user.Grants, grants...)
				return nil
			})
		},
	}
	roles.add(command)
	return command
}

func newUserRevoke(a *app) *cobra.Command {
	var role string
	command := &cobra.Command{
		Use:     "revoke NAME --role ROLE",
		Short:   "Take a role away, for all entities and dates",
		Example: "  regcap user revoke deputy --role approver",
		Args:    cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			return a.changeUser(c.Context(), args[0], func(_ *jobs.Runner, user *audit.User) error {
				named := func(g audit.Grant) bool { return string(g.Role) == role }
				if !slices.ContainsFunc(user.Grants, named) {
					return fault.Fault{Value: role, Cause: user.Name + " does not have this role", Remedy: "they have: " + signoff.Rights(*user)}
				}
				user.Grants = slices.DeleteFunc(user.Grants, named)
				return nil
			})
		},
	}
	command.Flags().StringVar(&role, "role", "", "the `ROLE`: preparer, approver, auditor or admin")
	_ = command.MarkFlagRequired("role")
	return command
}

func newUserEdit(a *app) *cobra.Command {
	var given audit.User
	command := &cobra.Command{
		Use:     "edit NAME",
		Short:   "Change a user's full name, e-mail address or OpenID Connect identity",
		Example: "  regcap user edit checker --email checker@example.com",
		Args:    cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			return a.changeUser(c.Context(), args[0], func(_ *jobs.Runner, user *audit.User) error {
				fields := map[string]*string{"full-name": &user.FullName, "email": &user.Email, "oidc-issuer": &user.Identity.Issuer, "oidc-subject": &user.Identity.Subject}
				for name, field := range fields {
					if flag := c.Flags().Lookup(name); flag.Changed {
						*field = flag.Value.String()
					}
				}
				return nil
			})
		},
	}
	profileFlags(command, &given)
	command.MarkFlagsOneRequired("full-name", "email", "oidc-issuer", "oidc-subject")
	return command
}

func newUserSwitch(a *app, name, short string, disabled bool) *cobra.Command {
	return &cobra.Command{
		Use: name + " NAME", Short: short, Example: "  regcap user " + name + " checker", Args: cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			return a.changeUser(c.Context(), args[0], func(_ *jobs.Runner, user *audit.User) error {
				user.Disabled = disabled
				return nil
			})
		},
	}
}

func newUserPassword(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "password NAME",
		Short:   "Set a user's password, and end any wait after wrong ones",
		Example: "  regcap user password checker",
		Args:    cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			password, err := a.newPassword(c.Context(), args[0])
			if err != nil {
				return err
			}
			return a.changing(c.Context(), func(runner *jobs.Runner) error {
				if err := signoff.New(runner.Store).SetPassword(c.Context(), shellActor(), args[0], password); err != nil {
					return err
				}
				return a.confirm("", "The password of "+args[0]+" is set.", textFigure("user.name", "User", args[0]))
			})
		},
	}
}

func newUserList(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the users and their roles", Example: "  regcap user list", Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error {
			return a.reading(c.Context(), func(runner *jobs.Runner) error {
				users, err := signoff.New(runner.Store).Users(c.Context())
				if err != nil {
					return err
				}
				table := &figure.Table{Columns: figure.Texts("User", "Full name", "E-mail", "Roles")}
				for _, user := range users {
					table.Add(figure.Texts(user.Name, user.FullName, user.Email, signoff.Rights(user))...)
				}
				if a.json {
					return console.WriteJSON(a.stdout, document.NewUsers(users))
				}
				return a.printTable("Users", table)
			})
		},
	}
}
