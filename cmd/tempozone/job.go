package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/fms"
	"github.com/tempozone/tempozone/network/uppaal"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/plant"
)

// job is a model with its properties: formulas on a network, or queries on a program
// or on a closed loop.
type job struct {
	*load.Model
	texts    []network.Query // of the formulas
	formulas []ctl.Formula
	queries  []plc.Query
	// questions are asked of a cell for which no query is given.
	questions []fms.Question
	matrix    *matrix.Matrix
	monitor   *matrix.Monitor
	// loop, if not nil, is the program joined with the partners.
	loop        *plant.Loop
	partners    []*load.Model
	loopQueries []plant.Query
}

func (j *job) size() int {
	return len(j.formulas) + len(j.queries) + len(j.questions) + len(j.loopQueries)
}

// watched returns the program on which the queries are checked.
func (j *job) watched() *plc.Program {
	if j.monitor != nil {
		return j.monitor.Program()
	}
	return j.Program
}

// describe writes what the job's verdicts depend on, besides its properties.
func (j *job) describe(w io.Writer) {
	fmt.Fprintf(w, "%x", j.Digest)
	if j.loop != nil {
		fmt.Fprintf(w, "%q %q", j.loop, j.loop.Wires())
	}
	for _, m := range j.partners {
		fmt.Fprintf(w, "%x", m.Digest)
	}
	if j.matrix != nil {
		for _, r := range j.matrix.Rows {
			fmt.Fprintf(w, "%q %q %q %q", r.AI, r.DI, r.Voting, r.Marks)
		}
	}
}

// propertyFlags give properties on the command line.
type propertyFlags struct {
	queries []string
	matrix  string
}

func (f *propertyFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringArrayVarP(&f.queries, "query", "q", nil, "a `QUERY`; may be given many times")
	cmd.Flags().StringVar(&f.matrix, "matrix", "", "a cause-and-effect matrix in a CSV or xlsx `FILE`")
}

// job gathers the properties of a model: those of queryFile, which may be "", and
// then those of the flags.
func (f *propertyFlags) job(m *load.Model, queryFile string) (*job, error) {
	j := &job{Model: m}
	if queryFile == "" && len(f.queries) == 0 && f.matrix == "" {
		if m.Cell != nil {
			j.questions = fms.Questions()
		} else if m.Network != nil {
			j.texts = m.Network.Queries()
		}
		if len(j.texts) == 0 {
			queryFile = m.QueryFile()
		}
	}
	if m.Network != nil {
		return j, f.addFormulas(j, queryFile)
	}
	return j, f.addQueries(j, queryFile)
}

func (f *propertyFlags) addFormulas(j *job, queryFile string) (err error) {
	if f.matrix != "" {
		return fmt.Errorf("%s: a matrix is checked against a PLC program, and this is a network of timed automata", j.Path)
	}
	if queryFile != "" {
		if j.texts, err = uppaal.ReadQueriesFile(queryFile); err != nil {
			return err
		}
	}
	for i, text := range f.queries {
		j.texts = append(j.texts, network.Query{Text: text, Pos: network.Position{File: flagName(i), Line: 1, Column: 1}})
	}
	var faults []error
	for _, text := range j.texts {
		formula, err := ctl.ParseQuery(j.Network, text)
		j.formulas, faults = append(j.formulas, formula), append(faults, err)
	}
	return errors.Join(faults...)
}

// flagName stands for the file in the position of the i-th -q.
func flagName(i int) string { return fmt.Sprintf("<query %d>", i+1) }

func (f *propertyFlags) addQueries(j *job, queryFile string) (err error) {
	if queryFile != "" {
		if j.queries, err = plc.ReadQueries(j.Program, queryFile); err != nil {
			return err
		}
	}
	for i, text := range f.queries {
		q, err := plc.ParseQuery(j.Program, text)
		if err != nil {
			return fmt.Errorf("%s:%w", flagName(i), err)
		}
		j.queries = append(j.queries, q)
	}
	if f.matrix == "" {
		return nil
	}
	if j.matrix, err = matrix.ReadFile(f.matrix); err != nil {
		return err
	}
	if j.monitor, err = j.matrix.Attach(j.Program); err != nil {
		return err
	}
	j.queries = append(j.queries, j.monitor.Queries()...)
	return nil
}
