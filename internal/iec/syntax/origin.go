package syntax

import (
	"net/url"
	"regexp"
	"strings"
)

// Origin keeps what Structured Text cannot say about a variable or a task that
// was exported from another language. It is written as a pragma before the
// semicolon, which other compilers pass over:
//
//	Q4_0 : BOOL {tempozone name 'Q4.0'};
type Origin struct {
	Name, Address  string
	Hidden, Member bool
	Longest        string // the longest period of a task
}

const pragmaStart = "{tempozone "

var (
	originItem = regexp.MustCompile(`(\w+)(?: '([^']*)')?`)
	// A $ and two hex digits stand for a byte, as they do in a string.
	originEscape   = strings.NewReplacer("$", "$24", "'", "$27", "{", "$7B", "}", "$7D", "\n", "$0A", "\r", "$0D", "\x00", "$00")
	originUnescape = strings.NewReplacer("%", "%25", "$", "%")
)

// String returns the pragma, or "" if there is nothing to say.
func (o Origin) String() string {
	var items []string
	for _, text := range [][2]string{{"name", o.Name}, {"address", o.Address}, {"longest", o.Longest}} {
		if text[1] != "" {
			items = append(items, text[0]+" '"+originEscape.Replace(text[1])+"'")
		}
	}
	if o.Hidden {
		items = append(items, "hidden")
	} else if o.Member {
		items = append(items, "member")
	}
	if items == nil {
		return ""
	}
	return pragmaStart + strings.Join(items, " ") + "}"
}

// origin reads the pragma before the current token.
func (p *parser) origin() (o Origin) {
	if p.tok.pragma == "" {
		return o
	}
	texts := map[string]*string{"name": &o.Name, "address": &o.Address, "longest": &o.Longest}
	flags := map[string]*bool{"hidden": &o.Hidden, "member": &o.Member}
	for _, item := range originItem.FindAllStringSubmatch(p.tok.pragma, -1) {
		switch text, err := url.PathUnescape(originUnescape.Replace(item[2])); {
		case err == nil && texts[item[1]] != nil:
			*texts[item[1]] = text
		case flags[item[1]] != nil:
			*flags[item[1]] = true
		default:
			p.failAt(p.tok.pos, "the pragma before this cannot be read at %q", item[0])
		}
	}
	return o
}
