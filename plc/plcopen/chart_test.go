package plcopen_test

import (
	"fmt"
	"strings"
	"testing"
)

func sfc(elements ...string) string { return drawing("SFC", elements...) }

func step(id int, from, name string, more ...string) string {
	return with(fmt.Sprintf(`name=%q initialStep="%t"`, name, id == 1), el("step", id, wires(from)+strings.Join(more, "")))
}

func transition(id int, from, condition string) string {
	return el("transition", id, wires(from)+"<condition>"+condition+"</condition>")
}

func when(id int, from, expr string) string {
	return transition(id, from, "<inline>"+st(expr)+"</inline>")
}

func jumpStep(id int, from, name string) string {
	return with(fmt.Sprintf("targetName=%q", name), el("jumpStep", id, wires(from)))
}

// actions returns an action block. Each action is like "N q" or "D q T#2s", or is XML.
func actions(id int, from string, list ...string) string {
	xml := wires(from)
	for _, a := range list {
		if words := append(strings.Fields(a), ""); a[0] != '<' {
			a = fmt.Sprintf(`<action qualifier=%q duration=%q><reference name=%q/></action>`, words[0], words[2], words[1])
		}
		xml += a
	}
	return el("actionBlock", id, xml)
}

func named(kind string, pairs ...string) string {
	xml := "<" + kind + "s>"
	for ; len(pairs) > 0; pairs = pairs[2:] {
		xml += fmt.Sprintf("<%s name=%q><body>%s</body></%[1]s>", kind, pairs[0], pairs[1])
	}
	return xml + "</" + kind + "s>"
}

// twoSteps goes from Idle to Work by the given transition, whose id is 2, and back on b.
func twoSteps(start string, more ...string) string {
	return sfc(append(more, step(1, "", "Idle"), start, step(3, "2", "Work"), when(4, "3", "b"), jumpStep(5, "4", "Idle"))...)
}

var (
	count  = named("action", "Count", st("n := n + 1;"))
	direct = map[string]string{"iec matiec": "| a=1 -> Work.X=1 | a=0 b=1 -> Work.X=0", "codesys": "| a=1 -> Work.X=0 | -> Work.X=1"}
)

// qualified is a chart whose step Work is active in scans 1 to last, and whose
// step Idle resets q once c is set. want has the value of q in each scan.
func qualified(action string, last int, want string) behaviour {
	xml := program(bits, sfc(step(1, "", "Start"), when(2, "1", "a"), step(3, "2", "Work"), actions(4, "3", action),
		when(5, "3", "b"), step(6, "5", "Wait"), when(7, "6", "c"), step(8, "7", "Idle"), actions(9, "8", "R q")))
	scans := func(early int) string {
		var all []string
		inputs := map[int]string{1 - early: "a=1", last + 1 - early: "b=1", len(want) - 1 - early: "c=1"}
		for i, q := range want {
			all = append(all, fmt.Sprintf("%s -> q=%c", inputs[i], q))
		}
		return strings.Join(all, "|")
	}
	return behaviour{action, xml, map[string]string{"iec matiec": scans(0), "codesys": scans(1)}}
}

var charts = []behaviour{
	qualified("N q", 3, "0111000"), qualified("S q", 2, "0111110"),
	qualified("P q", 3, "0100000"), qualified("P1 q", 3, "0100000"), qualified("P0 q", 3, "0000100"),
	qualified("L q T#2s", 4, "0110000"), qualified("L q T#3s", 1, "0100000"), qualified("L q T#0s", 2, "00000"),
	qualified("D q T#2s", 4, "0001100"), qualified("D q T#3s", 1, "0000000"), qualified("D q T#0s", 2, "01100"),
	qualified("SD q T#3s", 1, "0000110"), qualified("DS q T#3s", 1, "0000000"), qualified("DS q T#2s", 3, "0001110"),
	qualified("SL q T#3s", 1, "0111000"),
	{"the first scan, and the last run of an action", program(numbers, twoSteps(when(2, "1", "a"), actions(6, "1", "N Count")), count), map[string]string{
		"iec":     "a=1 -> n=1 Idle.X=1 | -> n=1 Work.X=1",
		"matiec":  "a=1 -> n=0 Work.X=1",
		"codesys": "a=1 -> n=1 Idle.X=1 | -> n=2 Work.X=1 | -> n=2"}},
	{"selection", program(bits, sfc(step(1, "", "S"), el("selectionDivergence", 2, wires("1")), at(90, 0, when(3, "2", "a")), when(4, "2", "a"),
		step(5, "3", "Right"), step(6, "4", "Left"))), map[string]string{
		"iec codesys": "a=1 | -> Left.X=1 Right.X=0", "matiec": "a=1 -> Left.X=1 Right.X=1"}},
	{"priority", program(bits, sfc(step(1, "", "S"), el("selectionDivergence", 2, wires("1")), with(`priority="2"`, when(3, "2", "a")),
		with(`priority="1"`, when(4, "2", "a")), step(5, "3", "Two"), step(6, "4", "One"))), everywhere("a=1 | -> One.X=1 Two.X=0")},
	{"simultaneous branches", program(bits, sfc(step(1, "", "S"), when(2, "1", "TRUE"), el("simultaneousDivergence", 3, wires("2")),
		step(4, "3", "A"), step(5, "3", "B"), when(6, "5", "a"), step(7, "6", "C"),
		el("simultaneousConvergence", 8, wires("4")+wires("7")), when(9, "8", "TRUE"), step(10, "9", "End"))),
		everywhere("| | -> A.X=1 B.X=1 End.X=0 | a=1 | | -> A.X=0 C.X=0 End.X=1")},
	{"step time", program(bits, twoSteps(when(2, "1", "Idle.T > T#1s"))), map[string]string{
		"iec matiec": "| -> Work.X=0 Idle.T=T#1s | -> Work.X=1 | -> Idle.T=T#2s | b=1 -> Idle.T=T#0s",
		"codesys":    "| | -> Work.X=0 | -> Work.X=1 Idle.T=T#2s"}},
	{"step time against a variable", program(bits+"; local d:TIME=T#2s", twoSteps(when(2, "1", "Idle.T >= d"))), map[string]string{
		"iec matiec": "| -> Work.X=0 | -> Work.X=1", "codesys": "| | -> Work.X=0 | -> Work.X=1"}},
	{"two steps name one variable", program(bits, twoSteps(when(2, "1", "a"), actions(6, "1", "N q"), actions(7, "3", "N q"))), map[string]string{
		"iec codesys": "-> q=1 | a=1 -> q=1 | a=0 b=1 -> q=1 | -> q=1", "matiec": "-> q=1 | a=1 -> q=1 | a=0 b=1 -> q=0 | -> q=1"}},
	{"inline action", program(numbers, twoSteps(when(2, "1", "a"), actions(6, "3", "<action><inline>"+code("IL", "LD n\nADD 2\nST n")+"</inline></action>"))),
		map[string]string{"iec matiec": "-> n=0 | a=1 -> n=2 | -> n=4"}},
	{"named ST condition", program(bits, twoSteps(transition(2, "1", `<reference name="Go"/>`)), named("transition", "Go", st("(* start *) := a; // now"))), direct},
	{"assigned condition", program(bits, twoSteps(transition(2, "1", wires("6")), in(6, "Go")), named("transition", "Go", st("go := a;"))), direct},
	{"condition with a semicolon", program(bits, twoSteps(transition(2, "1", wires("6")), in(6, "a = TRUE; "))), direct},
	{"IL condition", program(bits, twoSteps(transition(2, "1", `<reference name="Go"/>`)), named("transition", "Go", code("IL", "LD a\nANDN c"))), direct},
	{"LD condition", program(bits, twoSteps(transition(2, "1", `<reference name="Go"/>`)), named("transition", "Go", ld(contact(1, "0", "a"), coil(2, "1", "Go")))), direct},
	{"blocks in a condition", program(bits, twoSteps(transition(2, "1", wires("7.OUT")), in(6, "a"), block(7, "MOVE", "IN=6", "OUT"))),
		map[string]string{"iec": "| a=1 -> Work.X=1", "matiec": "| a=1 -> Work.X=0 | a=0 -> Work.X=1"}},
	{"a chart as an action", program(bits, twoSteps(when(2, "1", "a"), actions(6, "3", "N Sub")),
		named("action", "Sub", sfc(step(1, "", "One"), when(2, "1", "c"), step(3, "2", "Two"), actions(4, "3", "N q")))),
		everywhere("c=1 | | -> q=0 | a=1 | | -> q=1 Two.X=1")},
	{"a step's own actions", program(numbers, sfc(step(1, "", "S", addData(`<attributes><attribute guid="a6b08bd8-">Enter</attribute>`+
		`<attribute guid="700a583f-">Count</attribute><attribute guid="a2621e18-">Leave</attribute><attribute guid="cacf1a68-">T#2s</attribute></attributes>`)),
		when(2, "1", "TRUE"), step(3, "2", "End")), named("action", "Count", st("n := n + 1;"), "Enter", st("m := m + 1;"), "Leave", st("q := TRUE;"))),
		map[string]string{"codesys": "-> m=1 n=1 | -> m=1 n=2 | -> n=3 q=0 | -> n=3 q=1 End.X=1"}},
	{"actions of another instance", project(pou("functionBlock", "Motor", "local n:INT", st(";"), count),
		pou("program", "Main", "input a b; local m:Motor", sfc(step(1, "", "S", addData(`<attributes><attribute guid="700a583f-">m.Count</attribute></attributes>`)),
			when(2, "1", "a"), step(3, "2", "Work"), actions(4, "3", "S m.Count"), when(5, "3", "b"), step(6, "5", "End"), actions(7, "6", "R M.count")))),
		map[string]string{"codesys": "a=1 -> m.n=1 | -> m.n=2 | b=1 -> m.n=3 | -> m.n=4 | -> m.n=4"}},
	{"flags", program(bits+"; input SFCInit SFCReset SFCPause", twoSteps(when(2, "1", "a"), actions(6, "1", "P p"), actions(7, "3", "S q"))),
		map[string]string{"codesys": "a=1 -> p=1 | SFCPause=1 -> Work.X=0 | SFCPause=0 a=0 -> q=1 | SFCReset=1 -> Idle.X=1 p=1 q=0 |" +
			"SFCReset=0 -> p=0 | SFCInit=1 a=1 | -> Idle.X=1 p=0 | SFCInit=0 -> p=1"}},
}

func TestCharts(t *testing.T) { checkBehaviours(t, charts) }
