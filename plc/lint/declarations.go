package lint

import (
	"regexp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
)

// root returns the name of the array, structure or instance that v is part of.
func root(v *ir.Var) string {
	if i := strings.IndexAny(v.Name, ".["); i > 0 && v.Address == "" {
		return v.Name[:i]
	}
	return v.Name
}

// declarations applies the rules that need no proof. An array, a structure or an
// instance is one declaration, which is in use if any part of it is.
func (l *linter) declarations() {
	var names []string
	parts := map[string][]*ir.Var{}
	for _, v := range l.program.Vars {
		if name := root(v); !v.Hidden {
			if parts[name] = append(parts[name], v); len(parts[name]) == 1 {
				names = append(names, name)
			}
		}
	}
	mentions := mentions(l.program)
	for _, name := range names {
		if f, found := l.declaration(name, parts[name], mentions[strings.ToUpper(name)] > 1); found {
			l.Findings = append(l.Findings, f)
		}
	}
}

// declaration says nothing of a variable that the program does not touch but the
// file mentions again: another task, or code that never runs, may use it.
func (l *linter) declaration(name string, parts []*ir.Var, mentioned bool) (Finding, bool) {
	v := parts[0]
	read := slices.ContainsFunc(parts, func(v *ir.Var) bool { return l.reads[v] != nil })
	switch {
	case slices.ContainsFunc(parts, func(v *ir.Var) bool { return l.writes[v] != nil }):
	case !read && mentioned:
	case v.Class == ir.Output && !v.Member:
		return finding(NeverWritten, name, v.Pos, "the output %s is never written", name), true
	case !read:
		return finding(Unused, name, v.Pos, "%s is never read or written", name), true
	case slices.ContainsFunc(parts, func(v *ir.Var) bool { return v.Inferred }):
		return finding(NeverWritten, name, v.Pos, "%s is read, but is never written and has no initial value", name), true
	}
	return Finding{}, false
}

// mentions counts the words of the program's files outside comments, in upper case.
func mentions(p *ir.Program) map[string]int {
	token := regexp.MustCompile(`(?s)\(\*.*?(?:\*\)|$)|//[^\n"]*|[\pL\pN_]+`)
	counts := map[string]int{}
	for _, text := range p.Sources {
		for at := token.FindStringIndex(text); at != nil; at = token.FindStringIndex(text) {
			counts[strings.ToUpper(text[at[0]:at[1]])]++
			text = text[at[1]:]
		}
	}
	return counts
}
