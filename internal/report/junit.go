package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/results"
)

// maxTraceText is the most characters of a trace that a test case holds.
const maxTraceText = 100_000

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Properties *junitProperties `xml:"properties"`
	Cases      []junitCase      `xml:"testcase"`
}

type junitProperties struct {
	List []junitProperty `xml:"property"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Type    ctl.Verdict `xml:"type,attr"`
	Message string      `xml:"message,attr"`
	Text    string      `xml:",chardata"`
}

// WriteJUnit writes a test suite for each model, with a test case for each result.
// Only a property that holds passes: one that fails is a failure, and any other
// verdict is an error of that type.
func WriteJUnit(w io.Writer, models []Model) error {
	all := junitSuites{Name: "tempozone"}
	for _, m := range models {
		if len(m.Results) == 0 {
			continue
		}
		suite := junitSuite{Name: m.Results[0].Model, Properties: propertiesOf(m)}
		for _, e := range m.Results {
			c, err := caseOf(e)
			if err != nil {
				return err
			}
			suite.Cases = append(suite.Cases, c)
			suite.count(c)
			all.count(c)
		}
		all.Suites = append(all.Suites, suite)
	}
	text, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func (n *junitCounts) count(c junitCase) {
	n.Tests++
	if c.Failure != nil {
		n.Failures++
	}
	if c.Error != nil {
		n.Errors++
	}
}

func propertiesOf(m Model) *junitProperties {
	if m.Results[0].Cycle == "" {
		return nil
	}
	list := []junitProperty{{"cycle", m.Results[0].Cycle}}
	for _, text := range m.Assumptions {
		list = append(list, junitProperty{"assume", text})
	}
	return &junitProperties{list}
}

func caseOf(e results.Entry) (junitCase, error) {
	c := junitCase{Name: e.Name, Class: e.Model, Time: fmt.Sprintf("%.3f", e.Stats.Seconds)}
	var output []string
	if answer := e.Answer(); answer != "" {
		output = append(output, "= "+answer)
	}
	for _, warning := range e.Warnings {
		output = append(output, "warning: "+warning)
	}
	if c.Output = strings.Join(output, "\n"); e.Verdict == ctl.Holds {
		return c, nil
	}
	problem := &junitProblem{Type: e.Verdict, Message: cmp.Or(e.Message, e.Query+": "+string(e.Verdict))}
	if e.Trace != nil {
		trace, err := e.DecodeTrace()
		if err != nil {
			return c, err
		}
		problem.Text = clip(trace.String(), maxTraceText)
	}
	if e.Verdict == ctl.Fails {
		c.Failure = problem
	} else {
		c.Error = problem
	}
	return c, nil
}
