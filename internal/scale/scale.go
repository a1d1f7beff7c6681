// Package scale generates families of PLC programs of any size, each with its
// queries and their verdicts, for tests and benchmarks.
package scale

import (
	"fmt"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/matrix"
	"github.com/tempozone/tempozone/plc/st"
)

// Case is a program in Structured Text, with queries or a matrix in CSV.
type Case struct {
	Name, Source string
	Queries      []string
	Matrix       string
	// Failing is the index of the one query that fails, or -1, at any fixed
	// cycle that divides a second.
	Failing int
}

// Standard returns the sizes that are measured.
func Standard() []Case {
	return []Case{
		Interlock(200), Batch(1), Batch(1000), Conveyor(8), Conveyor(64), Alarms(8), Alarms(256), Pumps(4), Pumps(32), Fleet(5), Fleet(50),
	}
}

// Parse returns the case that a name such as "conveyor-8" stands for.
func Parse(name string) (Case, bool) {
	families := map[string]func(int) Case{
		"interlock": Interlock, "batch": Batch, "conveyor": Conveyor, "alarms": Alarms, "pumps": Pumps, "fleet": Fleet,
	}
	family, size, _ := strings.Cut(name, "-")
	var n uint16
	if _, err := fmt.Sscan(size, &n); err != nil || n == 0 || families[family] == nil {
		return Case{}, false
	}
	c := families[family](int(n))
	return c, c.Name == name
}

// Verdict returns the right answer to query i.
func (c Case) Verdict(i int) ctl.Verdict {
	if i == c.Failing {
		return ctl.Fails
	}
	return ctl.Holds
}

// Load returns the program, with the monitor of its matrix, and the queries.
func (c Case) Load() (*plc.Program, []plc.Query, error) {
	p, err := st.Read(c.Name+".st", []byte(c.Source), st.Options{})
	if err != nil {
		return nil, nil, err
	}
	if c.Matrix != "" {
		return c.attach(p)
	}
	queries := make([]plc.Query, len(c.Queries))
	for i, text := range c.Queries {
		if queries[i], err = plc.ParseQuery(p, text); err != nil {
			return nil, nil, err
		}
	}
	return p, queries, nil
}

func (c Case) attach(p *plc.Program) (*plc.Program, []plc.Query, error) {
	m, err := matrix.Read(c.Name+".csv", []byte(c.Matrix))
	if err != nil {
		return nil, nil, err
	}
	monitor, err := m.Attach(p)
	if err != nil {
		return nil, nil, err
	}
	return monitor.Program(), monitor.Queries(), nil
}

// each joins text for 1 to n, with the number in place of each $.
func each(n int, text, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(text, "$", fmt.Sprint(i+1))
	}
	return strings.Join(parts, separator)
}

func program(inputs, outputs, locals, body string) string {
	return fmt.Sprintf("PROGRAM Main\nVAR_INPUT %s : BOOL; END_VAR\nVAR_OUTPUT %s : BOOL; END_VAR\nVAR %s; END_VAR\n%s\nEND_PROGRAM\n",
		inputs, outputs, locals, body)
}

// Interlock has n inputs in front of one timer.
func Interlock(n int) Case {
	return Case{
		Name:    fmt.Sprint("interlock-", n),
		Source:  program(each(n, "Ok$", ", "), "Permit", "Hold : TON", "Hold(IN := "+each(n, "Ok$", " AND ")+", PT := T#2s);\nPermit := Hold.Q;"),
		Queries: []string{"E<> Permit", fmt.Sprintf("A[] Permit imply Ok1 AND Ok%d", n), fmt.Sprintf("A[] Ok%d imply Permit", n)},
		Failing: 2,
	}
}

// Batch fills a tank, soaks for some hours, and drains it.
func Batch(hours int) Case {
	body := fmt.Sprintf(`IF Step = 0 AND Start THEN Step := 1; END_IF;
IF Step = 1 AND High THEN Step := 2; END_IF;
Soak(IN := Step = 2, PT := T#%dh);
IF Soak.Q THEN Step := 3; END_IF;
Watch(IN := Step = 2 AND NOT Warm, PT := T#10m);
IF Watch.Q THEN Step := 3; Spoiled := TRUE; END_IF;
IF Step = 3 AND Low THEN Step := 0; Spoiled := FALSE; END_IF;
Heater := Step = 2;
Drain := Step = 3;`, hours)
	return Case{
		Name:   fmt.Sprint("batch-", hours),
		Source: program("Start, High, Low, Warm", "Heater, Drain, Spoiled", "Step : INT; Soak, Watch : TON", body),
		Queries: []string{
			"E<> Drain AND NOT Spoiled", "A[] Spoiled imply Drain",
			fmt.Sprintf("Heater --> NOT Heater within %dh", hours), fmt.Sprintf("Heater --> NOT Heater within %dm", 60*hours-1),
		},
		Failing: 3,
	}
}

// Conveyor has n belts that start one after another.
func Conveyor(n int) Case {
	body, before, total := []string{"Line := (Line OR Start) AND NOT Stop;"}, "Line", 0
	for i := 1; i <= n; i++ {
		body = append(body, fmt.Sprintf("Delay%d(IN := %s AND NOT Jam%[1]d, PT := T#%[3]ds); Run%[1]d := Delay%[1]d.Q;", i, before, 2+i%3))
		before, total = fmt.Sprint("Run", i), total+2+i%3
	}
	body = append(body, "Wanted := Line AND NOT ("+each(n, "Jam$", " OR ")+");")
	within := "Wanted --> " + before + " OR NOT Wanted within %ds"
	return Case{
		Name:    fmt.Sprint("conveyor-", n),
		Source:  program("Start, Stop, "+each(n, "Jam$", ", "), each(n, "Run$", ", "), "Line, Wanted : BOOL; "+each(n, "Delay$", ", ")+" : TON", strings.Join(body, "\n")),
		Queries: []string{"E<> " + before, "A[] " + before + " imply Run1", fmt.Sprintf(within, total), fmt.Sprintf(within, total-1)},
		Failing: 3,
	}
}

// Alarms is a first-out annunciator with n latched alarms, for n of at least 2.
func Alarms(n int) Case {
	body := "IF Reset THEN Tripped := FALSE; " + each(n, "Alarm$ := FALSE; First$ := FALSE;", " ") + " END_IF;\n" +
		each(n, "IF Fault$ AND NOT Tripped THEN First$ := TRUE; Tripped := TRUE; END_IF; Alarm$ := Alarm$ OR Fault$;", "\n") +
		"\nQuiet(IN := " + each(n, "Alarm$", " OR ") + ", PT := T#30s);\nHorn := Tripped AND NOT Quiet.Q;"
	return Case{
		Name:   fmt.Sprint("alarms-", n),
		Source: program("Reset, "+each(n, "Fault$", ", "), "Horn, Tripped, "+each(n, "Alarm$, First$", ", "), "Quiet : TON", body),
		Queries: []string{
			fmt.Sprintf("A[] NOT (First1 AND First%d)", n), fmt.Sprintf("A[] Alarm%d imply Tripped", n),
			"A[] Quiet.Q imply Tripped", "A[] Alarm1 imply Horn",
		},
		Failing: 3,
	}
}

// Pumps has n pumps, each with its own run-on timer, that share one fan.
func Pumps(n int) Case {
	var body []string
	for i := 1; i <= n; i++ {
		body = append(body, fmt.Sprintf("Pump%d := (Pump%[1]d OR On%[1]d) AND NOT Off%[1]d AND NOT Trip; RunOn%[1]d(IN := Pump%[1]d, PT := T#%ds);", i, 10+i))
	}
	body = append(body, "Fan := "+each(n, "RunOn$.Q", " OR ")+";")
	return Case{
		Name:   fmt.Sprint("pumps-", n),
		Source: program("Trip, "+each(n, "On$, Off$", ", "), "Fan, "+each(n, "Pump$", ", "), each(n, "RunOn$", ", ")+" : TOF", strings.Join(body, "\n")),
		Queries: []string{
			fmt.Sprintf("A[] Pump%d imply Fan", n), "A[] Trip imply NOT Fan", fmt.Sprintf("Trip --> NOT Fan OR NOT Trip within %ds", 10+n),
		},
		Failing: 1,
	}
}
