// Package templates embeds what regcap shows rather than computes: report
// layouts, wording, web pages and the starter workspace.
package templates

import "embed"

// Files holds the templates, one folder for each kind.
//
//go:embed */*
var Files embed.FS
