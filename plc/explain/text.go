package explain

import (
	"fmt"
	"io"
	"strings"
	"unicode"
)

// section is a part of an explanation, as both the text and the page show it.
type section struct {
	Title string
	Lines []string
}

func (e *Explanation) summary() string {
	text := e.Type + " " + e.Role
	if len(e.Written) > 0 {
		text += ", written at " + strings.Join(e.Written, "; ")
	}
	return text
}

func lines[T any](items []T, line func(T) string) (all []string) {
	for _, item := range items {
		all = append(all, line(item))
	}
	return all
}

// logic returns the sections that say how the value is made. Some may be empty.
func (e *Explanation) logic() []section {
	value := section{"Value", lines(e.Cases, Case.line)}
	if e.Condition != "" {
		value = section{"On when", []string{e.Condition}}
	}
	and := func(terms []string) string { return strings.Join(terms, " AND ") }
	return []section{
		{"Given", e.Given},
		value,
		{"Timers", lines(e.Timers, Timer.line)},
		{"Kept for the next scan", lines(e.Memory, func(s Stored) string { return s.Name + " := " + s.Value })},
		{"Switched on by any of", lines(e.On, and)},
		{"Switched off by any of", lines(e.Off, and)},
	}
}

func (c Case) line() string {
	if c.Condition == "TRUE" {
		return c.Value
	}
	return c.Value + "  when " + c.Condition
}

func (t Timer) line() string {
	line := fmt.Sprintf("%s: %s of %s, with IN = %s", t.Name, t.Kind, t.Preset, t.In)
	if t.When != "" {
		line += ", called when " + t.When
	}
	return line
}

// byDistance splits links into the direct ones and the others.
func byDistance(links []Link) (direct, indirect []string) {
	for _, l := range links {
		if l.Distance == 1 {
			direct = append(direct, l.Name)
		} else {
			indirect = append(indirect, l.Name)
		}
	}
	return direct, indirect
}

func linkLines(links []Link, name func(string) string) (all []string) {
	direct, indirect := byDistance(links)
	if direct != nil {
		all = append(all, strings.Join(lines(direct, name), ", "))
	}
	if indirect != nil {
		all = append(all, "and through those: "+strings.Join(lines(indirect, name), ", "))
	}
	return all
}

// spaced replaces the characters that would steer a terminal.
func spaced(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// WriteText writes the explanation for a terminal.
func (e *Explanation) WriteText(w io.Writer) error {
	var b strings.Builder
	put := func(indent, line string) { b.WriteString(indent + spaced(line) + "\n") }
	put("", e.Variable+": "+e.summary())
	if e.Comment != "" {
		put("    ", e.Comment)
	}
	for _, s := range append(e.logic(),
		section{"Decision diagram", lines(e.Decisions, func(d Decision) string { return fmt.Sprintf("%s: %s?  yes: %s, no: %s", d.ID, d.Test, d.Yes, d.No) })},
		section{"State machine", lines(e.Transitions, func(t Transition) string { return fmt.Sprintf("[%s] -> [%s]  when %s", t.From, t.To, t.Condition) })},
		section{"Depends on", linkLines(e.DependsOn, spaced)},
		section{"Used by", linkLines(e.UsedBy, spaced)},
		section{"Notes", e.Notes},
	) {
		if len(s.Lines) > 0 {
			put("\n", s.Title)
		}
		for _, line := range s.Lines {
			put("    ", line)
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}
