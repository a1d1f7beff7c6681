package syntax

import (
	"strconv"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

func (p *parser) number() Expr {
	t := p.advance()
	digits, base := strings.ReplaceAll(t.text, "_", ""), 10
	if before, after, based := strings.Cut(digits, "#"); based {
		if base, _ = strconv.Atoi(before); base != 2 && base != 8 && base != 10 && base != 16 {
			p.failAt(t.pos, "the base of %s is not 2, 8 or 16", t.text)
		}
		digits = after
	} else if strings.ContainsAny(digits, ".eE") && !strings.ContainsAny(digits, "xX") {
		if f, err := strconv.ParseFloat(digits, 64); err == nil {
			return &Real{t.pos, f}
		}
	}
	n, err := strconv.ParseUint(digits, base, 64)
	if err == nil {
		return &Int{t.pos, n}
	}
	if d, ok := parseDuration(t.text); ok {
		if !p.lex.query {
			p.failAt(t.pos, "a time is written T#%s", t.text)
		}
		return &Duration{t.pos, d}
	}
	p.failAt(t.pos, "%q is not a number of at most 64 bits", t.text)
	return nil
}

// dateTypes maps the prefixes of dates and times of day to their types.
var dateTypes = map[string]string{
	"D": "DATE", "DATE": "DATE", "LDATE": "DATE",
	"TOD": "TOD", "TIME_OF_DAY": "TOD", "LTOD": "TOD",
	"DT": "DT", "DATE_AND_TIME": "DT", "LDT": "DT",
}

var dateLayouts = map[string][]string{
	"DATE": {"2006-1-2"},
	"TOD":  {"15:4:5", "15:4"},
	"DT":   {"2006-1-2-15:4:5", "2006-1-2-15:4"},
}

// prefixed parses a literal that starts with Type#.
func (p *parser) prefixed() Expr {
	t := p.tok
	name := strings.TrimSuffix(t.text, "#")
	switch key := strings.ToUpper(name); {
	case key == "T" || key == "TIME" || key == "LT" || key == "LTIME" || key == "S5T" || key == "S5TIME":
		s := p.raw(durationLength(p.lex.rest()))
		d, ok := parseDuration(s)
		if !ok {
			p.failAt(t.pos, "%q is not a time such as T#1m30s, of at most 292 years", t.text+s)
		}
		return &Duration{t.pos, d}
	case dateTypes[key] != "":
		s := p.raw(span(p.lex.rest(), func(r rune) bool { return isDigit(r) || strings.ContainsRune("-:.", r) }))
		d, ok := parseDate(dateTypes[key], s)
		if !ok {
			p.failAt(t.pos, "%q is not a date or a time of day", t.text+s)
		}
		return &Typed{t.pos, dateTypes[key], &Duration{t.pos, d}}
	}
	p.advance()
	defer p.nest()()
	if p.is("-") || p.is("+") {
		return &Typed{t.pos, name, p.unary()}
	}
	return &Typed{t.pos, name, p.primary()}
}

// raw returns the n bytes after the current token, and goes on after them.
func (p *parser) raw(n int) string {
	s := p.lex.take(n)
	p.advance()
	return s
}

func durationLength(s string) int {
	n := 0
	if strings.HasPrefix(s, "-") || strings.HasPrefix(s, "+") {
		n++
	}
	for {
		n += span(s[n:], isWordRune)
		if n+1 >= len(s) || s[n] != '.' || !isDigit(rune(s[n+1])) {
			return n
		}
		n++
	}
}

// parseDuration reads a time such as "1m30s", without its T#.
func parseDuration(s string) (time.Duration, bool) {
	d, err := ir.ParseDuration(strings.TrimPrefix(s, "+"))
	return d, err == nil
}

func parseDate(kind, s string) (time.Duration, bool) {
	origin := time.Unix(0, 0)
	if kind == "TOD" {
		origin = time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	for _, layout := range dateLayouts[kind] {
		if t, err := time.Parse(layout, s); err == nil {
			return t.Sub(origin), origin.Add(t.Sub(origin)).Equal(t)
		}
	}
	return 0, false
}
