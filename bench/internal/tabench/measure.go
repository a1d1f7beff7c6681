package tabench

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tempozone/tempozone/ctl"
)

// figure is one measurement. If the run was cut off, seconds is the time limit.
type figure struct {
	seconds  float64
	peak     int64 // resident bytes; zero where the system does not tell
	stored   int64
	holds    bool
	finished bool
}

// reading fills a figure from what a tool printed.
type reading func(f *figure, output []byte) error

func (s *session) once(read reading, command string, args []string) (figure, error) {
	ctx, cancel := context.WithTimeout(s.ctx, s.timeout)
	defer cancel()
	var stderr strings.Builder
	cmd := exec.CommandContext(ctx, command, args...)
	cmd.Stderr = &stderr
	began := time.Now()
	output, err := cmd.Output()
	if cmd.ProcessState == nil || s.ctx.Err() != nil {
		return figure{}, errors.Join(err, s.ctx.Err())
	}
	f := figure{seconds: time.Since(began).Seconds(), peak: peakBytes(cmd.ProcessState), finished: ctx.Err() == nil}
	if f.finished {
		if err := read(&f, output); err != nil {
			return f, fmt.Errorf("%s: %w: %s", cmd, err, strings.TrimSpace(stderr.String()))
		}
	}
	return f, nil
}

// measure returns the median of some runs, and records it.
func (s *session) measure(m model, run string, read reading, command string, args ...string) (figure, error) {
	const patience = 10 * time.Second
	fmt.Fprintf(s.log, "%s: %s\n", m.name, run)
	var all []figure
	for began := time.Now(); len(all) == 0 || len(all) < s.runs && time.Since(began) < patience; {
		f, err := s.once(read, command, args)
		if err != nil {
			return f, err
		}
		all = append(all, f)
	}
	slices.SortFunc(all, func(a, b figure) int { return cmp.Compare(a.seconds, b.seconds) })
	f := all[len(all)/2]
	s.records = append(s.records, []string{m.name, run, fmt.Sprintf("%.4f", f.seconds), fmt.Sprint(f.peak), fmt.Sprint(f.stored), fmt.Sprint(f.finished)})
	return f, nil
}

func (s *session) tempozone(m model, run string, flags ...string) (figure, error) {
	return s.measure(m, run, readTempozone, s.command, append([]string{"check", m.path, "-q", m.query, "--json"}, flags...)...)
}

func readTempozone(f *figure, output []byte) error {
	var report struct{ Results []ctl.Outcome }
	if err := json.Unmarshal(output, &report); err != nil || len(report.Results) != 1 {
		return errors.New("no result")
	}
	r := report.Results[0]
	if r.Verdict == ctl.Error || r.Verdict == ctl.Unsupported {
		return errors.New(r.Message)
	}
	f.stored, f.holds, f.finished = r.Stats.Stored, r.Verdict == ctl.Holds, r.Verdict != ctl.Unknown
	return nil
}

// readTChecker takes the time that TChecker prints, which leaves out its set-up.
// The labels are those of states that break the query.
func readTChecker(f *figure, output []byte) (err error) {
	values := map[string]string{}
	for line := range strings.Lines(string(output)) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		values[key] = value
	}
	if f.seconds, err = strconv.ParseFloat(values["RUNNING_TIME_SECONDS"], 64); err != nil {
		return errors.New("no result")
	}
	f.holds = values["REACHABLE"] == "false"
	f.stored, _ = strconv.ParseInt(values["STORED_STATES"], 10, 64) // not every algorithm prints it
	return nil
}

func (f figure) time() string {
	switch {
	case f.seconds == 0:
		return "-"
	case !f.finished:
		return fmt.Sprintf(">%.0f", f.seconds)
	}
	return fmt.Sprintf("%.3f", f.seconds)
}

func (f figure) states() string {
	if !f.finished {
		return "-"
	}
	return fmt.Sprint(f.stored)
}

const megabyte = 1e6

func (f figure) memory() string {
	if f.peak == 0 {
		return "-"
	}
	return fmt.Sprintf("%.0f", float64(f.peak)/megabyte)
}
