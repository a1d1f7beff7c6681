package report

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	_ "embed" // for the assets
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/results"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
)

var (
	//go:embed assets/page.html
	pageTemplate string
	//go:embed assets/page.css
	pageStyle string
	//go:embed assets/common.js
	commonScript string
	//go:embed assets/timing.js
	timingScript string
	//go:embed assets/ladder.js
	ladderScript string
	//go:embed assets/page.js
	pageScript string
)

const (
	maxViews     = 200
	maxViewBytes = 3 << 20 // of all views together
	maxListed    = 3000    // results of a model that hold, and that do not
	maxText      = 2000    // characters of a name or a message
	maxWarnings  = 20
	fewHolding   = 12 // results that hold and are not folded away
)

// page is what the template shows.
type page struct {
	Title    string
	Policy   string
	Style    template.CSS
	Script   template.JS
	Counts   []count
	Sections []*section
	Views    []json.RawMessage
	Undrawn  int // the traces for which there was no room

	viewBytes int
}

type count struct {
	Verdict ctl.Verdict
	N       int
}

// section is a model on the page.
type section struct {
	Name, Cycle, Inferred string
	Assumptions, Warnings []string
	Problems, Holding     []*result
	Folded                bool // Holding is
	Unlisted              int
	Tables                []*table
	TablesLeft            int

	model    Model
	number   int
	all      []*result
	deciding map[matrix.Cell]string // the ids of cells
	program  *program
	automata *automata
}

type result struct {
	Verdict                      ctl.Verdict
	Name, Query, Answer, Message string
	Warnings                     []string
	View                         int // from 1, or 0 for none

	name string // in full
}

// WriteHTML writes a page that needs no other file. It fails if a trace is damaged.
func WriteHTML(ctx context.Context, w io.Writer, models []Model) error {
	t, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	script := strings.Join([]string{`"use strict";`, commonScript, timingScript, ladderScript, pageScript}, "\n")
	p := &page{Title: "tempozone", Style: template.CSS(asParsed(pageStyle)), Script: template.JS(asParsed(script))}
	p.Policy = fmt.Sprintf("default-src 'none'; img-src data:; base-uri 'none'; form-action 'none'; style-src %s; script-src %s; require-trusted-types-for 'script'",
		digest(string(p.Style)), digest(string(p.Script)))
	for _, m := range models {
		if len(m.Results) > 0 {
			p.Sections = append(p.Sections, newSection(m, len(p.Sections)))
		}
	}
	if len(p.Sections) == 1 {
		p.Title = p.Sections[0].Name
	}
	if err := p.addViews(ctx); err != nil {
		return err
	}
	for _, s := range p.Sections {
		if s.model.Matrix != nil {
			s.addTables(s.model.Matrix)
		}
	}
	p.count()
	out := bufio.NewWriter(w)
	return cmp.Or(t.Execute(out, p), out.Flush())
}

// asParsed returns an asset with the line ends that a browser takes its digest of,
// whichever a checkout has given it.
func asParsed(asset string) string { return strings.ReplaceAll(asset, "\r\n", "\n") }

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

func (p *page) count() {
	counts := map[ctl.Verdict]int{}
	for _, s := range p.Sections {
		for _, r := range s.all {
			counts[r.Verdict]++
		}
	}
	for _, v := range []ctl.Verdict{ctl.Fails, ctl.Error, ctl.Unsupported, ctl.Unknown, ctl.Holds} {
		if counts[v] > 0 {
			p.Counts = append(p.Counts, count{v, counts[v]})
		}
	}
}

func newSection(m Model, number int) *section {
	first := m.Results[0]
	s := &section{
		Name: first.Model, Cycle: first.Cycle, Inferred: clip(strings.Join(first.InferredInputs, ", "), maxText),
		Assumptions: m.Assumptions, model: m, number: number, deciding: map[matrix.Cell]string{},
	}
	if m.Program != nil {
		s.Warnings = few(m.Program.Warnings())
	} else if m.Network != nil {
		s.Warnings = few(m.Network.Warnings())
	}
	for _, e := range m.Results {
		r, list := newResult(e), &s.Problems
		if s.all = append(s.all, r); e.Verdict == ctl.Holds {
			list = &s.Holding
		}
		if len(*list) < maxListed {
			*list = append(*list, r)
		} else {
			s.Unlisted++
		}
	}
	s.Folded = len(s.Holding) > fewHolding && !slices.ContainsFunc(s.Holding, func(r *result) bool { return r.Warnings != nil })
	return s
}

func newResult(e results.Entry) *result {
	r := &result{
		Verdict: e.Verdict, Name: clip(e.Name, maxText), Answer: clip(e.Answer(), maxText),
		Message: clip(e.Message, maxText), Warnings: few(e.Warnings), name: e.Name,
	}
	if e.Query != e.Name {
		r.Query = clip(e.Query, maxText)
	}
	return r
}

func few(warnings []string) (shown []string) {
	for _, w := range warnings[:min(len(warnings), maxWarnings)] {
		shown = append(shown, clip(w, maxText))
	}
	if left := len(warnings) - maxWarnings; left > 0 {
		shown = append(shown, fmt.Sprintf("%d more warnings are left out", left))
	}
	return shown
}

// addViews draws the failures, and then the witnesses, while there is room.
func (p *page) addViews(ctx context.Context) error {
	for _, holds := range []bool{false, true} {
		for _, s := range p.Sections {
			for i, e := range s.model.Results {
				if (e.Verdict == ctl.Holds) != holds || e.Trace == nil && s.model.Charts[i] == "" {
					continue
				}
				if err := p.addView(ctx, s, i); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (p *page) addView(ctx context.Context, s *section, i int) error {
	if len(p.Views) == maxViews {
		p.Undrawn++
		return nil
	}
	v, err := s.view(ctx, i)
	if err != nil {
		return err
	}
	data, err := json.Marshal(v)
	if room := maxViewBytes - p.viewBytes; err == nil && len(data) > room/2 {
		v.Pieces, v.Graphs, v.Notes = nil, nil, append(v.Notes, "The model is left out, to keep this page small. Check this property alone to see it.")
		if len(v.Chart) > room/2 {
			v.Chart, v.Notes = "", append(v.Notes, "The chart is too large for this page.")
		}
		if data, err = json.Marshal(v); len(data) > room {
			p.Undrawn++
			return err
		}
	}
	p.Views, p.viewBytes = append(p.Views, data), p.viewBytes+len(data)
	s.all[i].View = len(p.Views)
	return err
}

// view returns what is drawn for result i.
func (s *section) view(ctx context.Context, i int) (*view, error) {
	v, e := &view{}, s.model.Results[i]
	if e.Trace != nil {
		scans, steps, err := decode(e)
		if err != nil {
			return nil, err
		}
		if s.prepare(); steps != nil {
			v = viewSteps(steps, s.automata)
		} else {
			v = viewScans(ctx, scans, s.program)
			s.blame(ctx, v, plc.Result{Outcome: e.Outcome, Cycle: e.Cycle, Trace: scans})
		}
	}
	if svg := s.model.Charts[i]; svg != "" {
		v.Chart = "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString([]byte(svg))
	}
	return v, nil
}

// prepare makes what the views of the model share, once.
func (s *section) prepare() {
	m := s.model
	if m.Network != nil && s.automata == nil {
		s.automata = &automata{ta.Of(m.Network), map[int]*node{}}
	}
	if watched := m.Program; watched != nil && s.program == nil {
		if m.Monitor != nil {
			watched = m.Monitor.Program()
		}
		s.program = newProgram(ir.Of(m.Program), ir.Of(watched))
	}
}

// blame marks the cells of the matrix that decide a failure.
func (s *section) blame(ctx context.Context, v *view, r plc.Result) {
	if s.model.Monitor == nil || r.Verdict != ctl.Fails {
		return
	}
	cells, err := s.model.Monitor.Deciding(ctx, r)
	if err != nil {
		v.Notes = append(v.Notes, "The matrix is not marked: "+err.Error()+".")
		return
	}
	for _, c := range cells {
		s.deciding[c] = cellID(s.number, s.model.Matrix, c)
		v.Cells = append(v.Cells, s.deciding[c])
	}
}
