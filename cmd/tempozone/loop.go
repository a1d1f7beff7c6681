package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/load"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/plant"
)

// loopFlags join a program with a plant and with other programs.
type loopFlags struct {
	plant       string
	unit        time.Duration
	plcs, wires []string
}

func (f *loopFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.plant, "plant", "", "a `MODEL` of the plant, in timed automata, that reads outputs and drives inputs of the same name")
	parsedFlag(cmd, &f.unit, "plant-unit", "D", parseUnit, "the time in which a clock of the plant grows by one (default 1ms)")
	cmd.Flags().StringArrayVar(&f.plcs, "plc", nil, "another PLC, as `[NAME=]FILE[@CYCLE]`; may be given many times")
	cmd.Flags().StringArrayVar(&f.wires, "wire", nil, "join variables whose names differ, as `TARGET=SOURCE`; may be given many times")
}

func parseUnit(text string) (time.Duration, error) {
	d, err := ir.ParseDuration(text)
	if err != nil || d <= 0 {
		return 0, fmt.Errorf("%q is not a time such as 1ms or 1s", text)
	}
	return d, nil
}

// job returns a model with its properties, and joins it with what the flags name.
func (f *checkFlags) job(cmd *cobra.Command, m *load.Model, queryFile string) (*job, error) {
	switch closed := f.loop.plant != "" || len(f.loop.plcs) > 0; {
	case !closed && (f.loop.unit != 0 || len(f.loop.wires) > 0):
		return nil, errors.New("--plant-unit and --wire need a --plant or a --plc")
	case !closed:
		return f.properties.job(m, queryFile)
	case m.Program == nil:
		return nil, fmt.Errorf("%s: --plant and --plc join a PLC program, and this is a network of timed automata", m.Path)
	case f.properties.matrix != "":
		return nil, errors.New("a matrix is checked against a program alone, without --plant and --plc")
	}
	j := &job{Model: m}
	config, err := f.loopConfig(cmd, j)
	if err != nil {
		return nil, err
	}
	if j.loop, err = plant.Join(config); err != nil {
		return nil, err
	}
	if free := j.loop.Free(); len(free) > 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), "Free inputs, which nothing drives:", oneLine(strings.Join(free, ", ")))
	}
	return j, f.properties.addLoopQueries(j, queryFile)
}

// loopConfig reads the job's partners.
func (f *checkFlags) loopConfig(cmd *cobra.Command, j *job) (plant.Config, error) {
	c := plant.Config{Unit: f.loop.unit, PLCs: []plant.PLC{{Program: j.Program, Cycle: f.scan.cycle, Assume: f.scan.assume}}}
	for _, text := range f.loop.wires {
		to, from, ok := strings.Cut(text, "=")
		if !ok {
			return c, fmt.Errorf("--wire %q is not of the form TARGET=SOURCE", text)
		}
		c.Wires = append(c.Wires, plant.Wire{From: strings.TrimSpace(from), To: strings.TrimSpace(to)})
	}
	for _, text := range f.loop.plcs {
		p, err := f.otherPLC(cmd, j, text)
		if err != nil {
			return c, err
		}
		c.PLCs = append(c.PLCs, p)
	}
	if f.loop.plant == "" {
		return c, nil
	}
	m, err := new(readFlags).model(cmd, f.loop.plant)
	if err != nil {
		return c, err
	}
	if c.Plant, j.partners = m.Network, append(j.partners, m); m.Network == nil {
		return c, fmt.Errorf("%s: a plant is a network of timed automata; name another program with --plc", m.Path)
	}
	return c, nil
}

// otherPLC reads "[NAME=]FILE[@CYCLE]".
func (f *checkFlags) otherPLC(cmd *cobra.Command, j *job, text string) (p plant.PLC, err error) {
	if name, rest, ok := strings.Cut(text, "="); ok && !strings.ContainsAny(name, `/\.`) {
		p.Name, text = name, rest
	}
	p.Cycle = f.scan.cycle
	if at := strings.LastIndex(text, "@"); at >= 0 && !strings.ContainsAny(text[at:], `/\`) {
		if p.Cycle, err = plc.ParseCycle(text[at+1:]); err != nil {
			return p, err
		}
		text = text[:at]
	}
	m, err := new(readFlags).model(cmd, text)
	if err != nil {
		return p, err
	}
	if p.Program, j.partners = m.Program, append(j.partners, m); m.Program == nil {
		return p, fmt.Errorf("%s: --plc takes a PLC program; name a network of timed automata with --plant", m.Path)
	}
	return p, nil
}

// addLoopQueries gathers the queries of queryFile and of the flags. With none of either,
// it takes those of the program and of each partner.
func (f *propertyFlags) addLoopQueries(j *job, queryFile string) error {
	files, texts := []string{queryFile}, []network.Query{}
	for _, m := range append([]*load.Model{j.Model}, j.partners...) {
		switch {
		case queryFile != "" || len(f.queries) > 0:
		case m.Network != nil && len(m.Network.Queries()) > 0:
			texts = m.Network.Queries()
		case !slices.Contains(files, m.QueryFile()):
			files = append(files, m.QueryFile())
		}
	}
	for i, text := range f.queries {
		texts = append(texts, network.Query{Text: text, Pos: network.Position{File: flagName(i), Line: 1, Column: 1}})
	}
	var faults []error
	for _, file := range files {
		if file != "" {
			queries, err := j.loop.ReadQueries(file)
			j.loopQueries, faults = append(j.loopQueries, queries...), append(faults, err)
		}
	}
	for _, text := range texts {
		q, err := j.loop.ParseQuery(text)
		j.loopQueries, faults = append(j.loopQueries, q), append(faults, err)
	}
	return errors.Join(faults...)
}

func (f *checkFlags) checkLoop(cmd *cobra.Command, j *job, limits ctl.Limits) (c checked, err error) {
	if f.search.reduce != "all" && f.search.reduce != "none" {
		return c, errors.New("with --plant or --plc, --reduce is all or none")
	}
	var partners []string
	for _, m := range j.partners {
		partners = append(partners, m.Path)
	}
	c.path = fmt.Sprintf("%s with %s (%s)", j.Path, strings.Join(partners, ", "), j.loop)
	c.networkResults, err = j.loop.Check(cmd.Context(), j.loopQueries, plant.Options{Limits: limits, EveryScan: f.search.reduce == "none"})
	return c, err
}
