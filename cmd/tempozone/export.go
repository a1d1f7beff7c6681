package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/internal/aiger"
	"github.com/tempozone/tempozone/internal/dot"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/internal/outfile"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/cpn"
	"github.com/tempozone/tempozone/plc/st"
)

func init() { commands = append(commands, exportCommand) }

type exportFlags struct {
	read       readFlags
	scan       scanFlags
	properties propertyFlags
	to, file   string
}

// export is one run of the command.
type export struct {
	*exportFlags
	cmd       *cobra.Command
	model     *load.Model
	queryFile string
}

var exporters = map[string]func(export, io.Writer) error{
	"uppaal": export.uppaal,
	"tck":    export.tck,
	"dot":    export.dot,
	"aiger":  export.aiger,
	"st":     export.st,
	"cpn":    export.cpn,
}

func exportCommand() *cobra.Command {
	var f exportFlags
	formats := slices.Sorted(maps.Keys(exporters))
	cmd := &cobra.Command{
		Use:   "export MODEL [QUERYFILE] --to " + strings.Join(formats, "|"),
		Short: "Write a model in another format",
		Long: `Export writes a model in another format. What the format cannot express exactly
is an error. UPPAAL and AIGER files include the properties that check would take.`,
		Args: operands(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			write, known := exporters[strings.ToLower(f.to)]
			if !known {
				return fmt.Errorf("--to must be one of %s%s", strings.Join(formats, ", "), source.Suggest(f.to, formats))
			}
			m, err := f.read.model(cmd, args[0])
			if err != nil {
				return err
			}
			e := export{&f, cmd, m, append(args, "")[1]}
			return writeOut(cmd, f.file, func(w io.Writer) error { return write(e, w) })
		},
	}
	f.read.add(cmd)
	f.scan.add(cmd)
	f.properties.add(cmd)
	cmd.Flags().StringVar(&f.to, "to", "", "the `FORMAT`: "+strings.Join(formats, ", "))
	cmd.Flags().StringVarP(&f.file, "output", "o", "", "write to this `FILE`, not to standard output")
	complete(cmd, "to", formats...)
	return cmd
}

// writeOut writes all or nothing, to a file or, if path is "", to standard output.
func writeOut(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	if path != "" {
		return outfile.Write(path, write)
	}
	var whole bytes.Buffer
	if err := write(&whole); err != nil {
		return err
	}
	_, err := whole.WriteTo(cmd.OutOrStdout())
	return err
}

// network returns the model, or the translation of p with its queries.
func (e export) network(p *plc.Program, queries []plc.Query) (*network.Network, error) {
	if e.model.Network != nil {
		return e.model.Network, nil
	}
	n, unit, err := plc.Translate(p, queries, plc.Options{Cycle: e.scan.cycle, Assume: e.scan.assume})
	if err == nil {
		fmt.Fprintf(e.cmd.ErrOrStderr(), "note: the cycle is %v, and clocks count in units of %v\n", cycleOf(p, e.scan.cycle), unit)
	}
	return n, err
}

// program returns the model if it is a PLC program.
func (e export) program() (*plc.Program, error) {
	if e.model.Program == nil {
		return nil, fmt.Errorf("%s: only a PLC program can be exported to %s", e.model.Path, e.to)
	}
	return e.model.Program, nil
}

func (e export) uppaal(w io.Writer) error {
	j, err := e.properties.job(e.model, e.queryFile)
	if err != nil {
		return err
	}
	n, err := e.network(j.watched(), j.queries)
	if err != nil {
		return err
	}
	own := n.Queries()
	return uppaal.Write(w, n, slices.DeleteFunc(j.texts, func(q network.Query) bool { return slices.Contains(own, q) })...)
}

func (e export) tck(w io.Writer) error {
	n, err := e.network(e.model.Program, nil)
	if err != nil {
		return err
	}
	return tck.Write(w, n)
}

func (e export) dot(w io.Writer) error {
	n, err := e.network(e.model.Program, nil)
	if err != nil {
		return err
	}
	return dot.Write(w, ta.Of(n))
}

func (e export) st(w io.Writer) error {
	p, err := e.program()
	if err != nil {
		return err
	}
	return st.Write(w, p)
}

func (e export) cpn(w io.Writer) error {
	p, err := e.program()
	if err != nil {
		return err
	}
	if shortest, longest := cycleOf(p, e.scan.cycle).Gaps(); shortest != longest || longest == 0 {
		fmt.Fprintf(e.cmd.ErrOrStderr(), "note: the net has a fixed cycle, so its scans are %v apart; see --cycle\n", cmp.Or(shortest, plc.DefaultGap))
	}
	return cpn.Write(w, p, cpn.Options{Cycle: e.scan.cycle})
}

func (e export) aiger(w io.Writer) error {
	if _, err := e.program(); err != nil {
		return err
	}
	j, err := e.properties.job(e.model, e.queryFile)
	if err != nil {
		return err
	}
	p, options := ir.Of(j.watched()), aiger.Options{}
	options.Cycle.Min, options.Cycle.Max = cycleOf(j.Program, e.scan.cycle).Gaps()
	if options.Assume, err = iec.ParseAssumptions(p, e.scan.assume); err != nil {
		return err
	}
	queries := make([]*ir.Query, len(j.queries))
	for i, q := range j.queries {
		queries[i] = ir.QueryOf(q)
	}
	warnings, err := aiger.Write(e.cmd.Context(), w, p, queries, options)
	warn(e.cmd, warnings...)
	return err
}
