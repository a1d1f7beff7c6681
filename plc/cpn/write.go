package cpn

import (
	"bufio"
	"fmt"
	"io"
	"strings"
)

// writer writes the XML. All its text is ASCII, and names are identifiers.
type writer struct {
	out     *bufio.Writer
	ids     int
	fused   []*store
	members map[*store][]string // the ids of the places
}

func (w *writer) printf(format string, args ...any) { fmt.Fprintf(w.out, format, args...) }

func (w *writer) id() string {
	w.ids++
	return fmt.Sprint("ID", w.ids)
}

func escape(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(text, "&", "&amp;"), "<", "&lt;"), ">", "&gt;")
}

func (n *net) write(out io.Writer) error {
	w := &writer{out: bufio.NewWriter(out), members: map[*store][]string{}}
	w.printf(`<?xml version="1.0" encoding="iso-8859-1"?>
<!DOCTYPE workspaceElements PUBLIC "-//CPN//DTD CPNXML 1.0//EN" "http://cpntools.org/DTD/6/cpn.dtd">
<workspaceElements>
<generator tool="CPN Tools" version="4.0.1" format="6"/>
<cpnet>
`)
	w.declarations(n)
	var pages []string
	for _, p := range n.pages {
		pages = append(pages, w.page(p))
	}
	for _, s := range w.fused {
		w.printf("<fusion id=%q name=%q>", w.id(), s.name)
		for _, place := range w.members[s] {
			w.printf("<fusion_elm idref=%q/>", place)
		}
		w.printf("</fusion>\n")
	}
	w.workspace(pages)
	w.printf("</cpnet>\n</workspaceElements>\n")
	return w.out.Flush()
}

func (w *writer) block(title string, content func()) {
	w.printf("<block id=%q><id>%s</id>\n", w.id(), title)
	content()
	w.printf("</block>\n")
}

func (w *writer) ml(text string) {
	w.printf("<ml id=%q>%s<layout>%[2]s</layout></ml>\n", w.id(), escape(text))
}

func (w *writer) declarations(n *net) {
	w.printf("<globbox>\n")
	w.block("Standard priorities", func() {
		w.ml("val P_HIGH = 100;")
		w.ml("val P_NORMAL = 1000;")
		w.ml("val P_LOW = 10000;")
	})
	w.block("Standard declarations", func() {
		for _, kind := range []string{"unit", "bool", "int", "intinf", "time", "real", "string"} {
			w.printf("<color id=%q><id>%s</id><%s/><layout>colset %[2]s = %[3]s;</layout></color>\n", w.id(), strings.ToUpper(kind), kind)
		}
	})
	w.block("PLC", func() {
		w.printf("<color id=%q><id>TIMER</id><product><id>INT</id><id>INTINF</id></product>"+
			"<layout>colset TIMER = product INT * INTINF;</layout></color>\n", w.id())
		w.ml(fmt.Sprintf("val cycle_time : INTINF = %d;", n.gap))
		for _, function := range library() {
			w.ml(function)
		}
	})
	w.block("Variables", func() {
		for _, s := range n.stores {
			w.printf("<var id=%q><type><id>%s</id></type><id>%s</id><id>%s</id><layout>var %[3]s, %[4]s : %[2]s;</layout></var>\n",
				w.id(), s.colour, s.old(), s.next())
		}
	})
	w.printf("</globbox>\n")
}

// workspace makes an instance of each page, and opens a window on the first rung.
func (w *writer) workspace(pages []string) {
	var instances []string
	w.printf("<instances>\n")
	for _, page := range pages {
		instances = append(instances, w.id())
		w.printf("<instance id=%q page=%q/>\n", instances[len(instances)-1], page)
	}
	w.printf("</instances>\n")
	w.options()
	const order = `<zorder><position value="0"/></zorder>`
	w.printf(`<binders><cpnbinder id=%q x="280" y="40" width="1000" height="700"><sheets>`+
		`<cpnsheet id=%q panx="0.000000" pany="-200.000000" zoom="1.000000" instance=%q>`+order+`</cpnsheet></sheets>`+order+"</cpnbinder></binders>\n",
		w.id(), w.id(), instances[1])
	w.printf("<monitorblock name=\"Monitors\"/>\n<IndexNode expanded=\"true\"/>\n")
}

// options gives the settings of the simulator the values that a new net has.
func (w *writer) options() {
	const (
		on = "repavg repciavg repmax repmin repstddev avg count max min untimedavg untimedcount untimedmax untimedmin untimedsum " +
			"extensions.10001.enable extensions.10002.enable extensions.10003.enable extensions.10005.enable extensions.10006.enable"
		off = "realtimestamp fair_be global_fairness repcount repfirstval replastval repssquare repssqdev repsum repvariance " +
			"ciavg firstval lastval ssquare ssqdev stddev sum variance firstupdate interval lastupdate " +
			"untimedciavg untimedfirstval untimedlastval untimedssquare untimedssqdev untimedstddev untimedvariance"
	)
	w.printf("<options>\n<option name=\"outputdirectory\"><value><text>&lt;same as model&gt;</text></value></option>\n")
	for i, names := range []string{on, off} {
		for name := range strings.FieldsSeq(names) {
			w.printf("<option name=%q><value><boolean>%t</boolean></value></option>\n", name, i == 0)
		}
	}
	w.printf("</options>\n")
}
