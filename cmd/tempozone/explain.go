package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/explain"
)

func init() { commands = append(commands, explainCommand) }

type explainFlags struct {
	read                  readFlags
	options               explain.Options
	format, diagram, file string
	json                  bool
}

var explainFormats = []string{"text", "json", "html", "svg", "dot"}

func explainCommand() *cobra.Command {
	var f explainFlags
	cmd := &cobra.Command{
		Use:   "explain PROGRAM [VARIABLE]",
		Short: "Say what turns a variable on and off",
		Long: `Explain gives a variable's simplified condition, the combinations that switch it,
its decision diagram, its state machine, and what it depends on and is used by.
With no variable it writes one HTML page for the whole program.

In a condition, X is the value of X at the end of this scan, and prev(X) that at
the end of the scan before. elapsed(T) says that the preset of the timer T has passed.`,
		Args: operands(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0], args[1:]) },
	}
	f.read.add(cmd)
	parsedFlag(cmd, &f.options.Depth, "depth", "N", parseDepth, "substitute N levels of intermediate variables; 0 keeps them (default: all)")
	cmd.Flags().StringArrayVar(&f.options.Given, "given", nil, "fix some `VALUES`, such as Stop=0,Level=600")
	cmd.Flags().StringVar(&f.format, "format", "", "the `FORMAT`: "+strings.Join(explainFormats, ", ")+" (default: by the extension of the output, else text or html)")
	cmd.Flags().BoolVar(&f.json, "json", false, "the same as --format json")
	cmd.Flags().StringVar(&f.diagram, "diagram", "", "the `KIND` of picture for svg and dot: decisions (the default), states or dependencies")
	cmd.Flags().StringVarP(&f.file, "output", "o", "", "write to this `FILE`, not to standard output")
	parsedFlag(cmd, &f.options.Timeout, "timeout", "D", parseTimeout, "the time that each variable may take, such as 30s")
	addMemoryFlag(cmd, &f.options.MaxMemory)
	cmd.MarkFlagsMutuallyExclusive("json", "format")
	complete(cmd, "format", explainFormats...)
	complete(cmd, "diagram", string(explain.DecisionDiagram), string(explain.StateMachine), string(explain.Dependencies))
	return cmd
}

func parseDepth(text string) (*int, error) {
	if text == "all" {
		return nil, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return nil, fmt.Errorf("%q is not a depth such as 0, 2 or all", text)
	}
	return &n, nil
}

// splitGiven splits lists at the commas after values, since a name such as
// Grid[1,2] may have one too.
func splitGiven(lists []string) (given []string) {
	for _, list := range lists {
		given = append(given, "")
		for part := range strings.SplitAfterSeq(list, ",") {
			if strings.Contains(given[len(given)-1], "=") {
				given = append(given, "")
			}
			if strings.Contains(part, "=") {
				part = strings.TrimSuffix(part, ",")
			}
			given[len(given)-1] += part
		}
	}
	return given
}

// chooseFormat returns the format that the flags ask for, for one variable or for all.
func (f *explainFlags) chooseFormat(one bool) (string, error) {
	format, extension := strings.ToLower(f.format), strings.ToLower(strings.TrimPrefix(filepath.Ext(f.file), "."))
	switch {
	case f.json:
		format = "json"
	case format != "":
	case slices.Contains(explainFormats, extension):
		format = extension
	case f.diagram != "":
		format = "svg"
	case one || extension == "txt":
		format = "text"
	default:
		format = "html"
	}
	switch picture := format == "svg" || format == "dot"; {
	case !slices.Contains(explainFormats, format):
		return "", fmt.Errorf("--format must be one of %s%s", strings.Join(explainFormats, ", "), source.Suggest(format, explainFormats))
	case picture && !one:
		return "", fmt.Errorf("a diagram is of one variable: name it, or ask for html")
	case !picture && f.diagram != "":
		return "", fmt.Errorf("--diagram is for the formats svg and dot, not %s", format)
	}
	return format, nil
}

func (f *explainFlags) run(cmd *cobra.Command, path string, names []string) error {
	format, err := f.chooseFormat(len(names) == 1)
	if err != nil {
		return err
	}
	p, err := f.read.program(cmd, path)
	if err != nil {
		return err
	}
	f.options.Given = splitGiven(f.options.Given)
	all := make([]*explain.Explanation, 1)
	if len(names) == 1 {
		all[0], err = explain.Variable(cmd.Context(), p, names[0], f.options)
	} else {
		all, err = explain.Program(cmd.Context(), p, f.options)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	err = writeOut(cmd, f.file, func(w io.Writer) error { return f.write(w, format, p, all) })
	if err == nil && slices.ContainsFunc(all, func(e *explain.Explanation) bool { return e.Incomplete }) {
		return exit(statusUnknown)
	}
	return err
}

func (f *explainFlags) write(w io.Writer, format string, p *plc.Program, all []*explain.Explanation) error {
	diagram := cmp.Or(explain.Diagram(f.diagram), explain.DecisionDiagram)
	switch format {
	case "html":
		return explain.WriteHTML(w, p.Name(), all)
	case "svg":
		return all[0].WriteSVG(w, diagram)
	case "dot":
		return all[0].WriteDOT(w, diagram)
	case "json":
		return json.NewEncoder(w).Encode(struct {
			Format    int                    `json:"format"`
			Variables []*explain.Explanation `json:"variables"`
		}{1, all})
	}
	for i, e := range all {
		if i > 0 {
			fmt.Fprint(w, "\n\n")
		}
		if err := e.WriteText(w); err != nil {
			return err
		}
	}
	return nil
}
