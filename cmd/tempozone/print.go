package main

import (
	"fmt"
	"io"
	"strings"
	"unicode"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/results"
)

// printable keeps a user's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return '\uFFFD'
		}
		return r
	}, text)
}

func oneLine(text string) string { return printable(strings.Join(strings.Fields(text), " ")) }

// indent sets what belongs to a result below its name.
const indent = "    "

func indented(text string) string {
	var b strings.Builder
	for line := range strings.Lines(printable(text)) {
		b.WriteString(strings.TrimRight(indent+line, " \n") + "\n")
	}
	return b.String()
}

// printHeading says what was checked, and under which cycle.
func printHeading(w io.Writer, e results.Entry) {
	heading := e.Model
	if e.Cycle != "" {
		heading += ", cycle " + e.Cycle
	}
	fmt.Fprintln(w, oneLine(heading))
	if len(e.InferredInputs) > 0 {
		fmt.Fprintln(w, "Taken as inputs, since nothing writes them:", oneLine(strings.Join(e.InferredInputs, ", ")))
	}
}

// printEntry prints a result. It shows a counterexample, and a witness too if
// witnesses is set.
func printEntry(w io.Writer, e results.Entry, witnesses bool) error {
	fmt.Fprintf(w, "%-7s %s%s\n", e.Verdict, oneLine(e.Name), valueOf(e))
	if e.Message != "" {
		fmt.Fprint(w, indented(e.Message))
	}
	if e.Verdict == ctl.Unknown {
		fmt.Fprint(w, indented(statsLine(e.Stats)))
	}
	for _, warning := range e.Warnings {
		fmt.Fprint(w, indented("warning: "+warning))
	}
	if e.Trace == nil || e.Verdict == ctl.Holds && !witnesses {
		return nil
	}
	trace, err := e.DecodeTrace()
	if err == nil {
		fmt.Fprintf(w, "\n%s\n", indented(trace.String()))
	}
	return err
}

func valueOf(e results.Entry) string {
	if answer := e.Answer(); answer != "" {
		return "  =  " + answer
	}
	return ""
}

func statsLine(s ctl.Stats) string {
	return fmt.Sprintf("%d states explored, %d stored, %.2f s", s.Explored, s.Stored, s.Seconds)
}

// printSummary counts the verdicts.
func printSummary(w io.Writer, entries []results.Entry) {
	count := map[ctl.Verdict]int{}
	for _, e := range entries {
		count[e.Verdict]++
	}
	var parts []string
	for _, v := range []ctl.Verdict{ctl.Holds, ctl.Fails, ctl.Unknown, ctl.Unsupported, ctl.Error} {
		if count[v] > 0 {
			parts = append(parts, fmt.Sprintf("%s: %d", v, count[v]))
		}
	}
	if len(entries) != 1 && len(parts) > 0 {
		fmt.Fprintln(w, strings.Join(parts, ", "))
	}
}

// printEntries prints results, with a heading wherever the model changes.
func printEntries(w io.Writer, entries []results.Entry, witnesses bool) error {
	for i, e := range entries {
		if i == 0 || e.Model != entries[i-1].Model || e.Cycle != entries[i-1].Cycle {
			printHeading(w, e)
		}
		if err := printEntry(w, e, witnesses); err != nil {
			return err
		}
	}
	return nil
}
