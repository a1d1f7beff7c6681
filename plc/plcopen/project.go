package plcopen

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/iec/compose"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// reader turns the elements of a project into its syntax tree. Its methods
// unwind with a *source.Error.
type reader struct {
	opts        Options
	dialect     iec.Dialect
	project     syntax.Project
	units       map[string]*unit            // by key
	bases       map[*syntax.TypeDecl]string // the structs that structs extend
	actionNames map[string]bool             // the keys of the actions of all POUs
	parts       []*part
	warnings    []*source.Error // about the project as a whole
	work        int             // held to maxWork
}

func (r *reader) readProject(root *element) (err error) {
	defer source.Catch(&err)
	r.units, r.bases, r.actionNames = map[string]*unit{}, map[*syntax.TypeDecl]string{}, map[string]bool{}
	r.gather(root, r.otherApplications(root))
	if len(r.project.POUs) == 0 {
		return source.Errorf(root.Pos, "the project has no POU")
	}
	r.inherit()
	if r.dialect.Name == "matiec" {
		r.addBeremizTypes()
	}
	r.project.Instances = slices.DeleteFunc(r.project.Instances, func(in *syntax.Instance) bool {
		missing := r.units[compose.Key(in.POU)] == nil
		if missing && r.opts.POU == "" {
			r.warnings = append(r.warnings, source.Errorf(in.Pos, "the program %s is not in the file, and is left out", in.POU))
		}
		return missing
	})
	for _, pou := range r.project.POUs {
		r.units[compose.Key(pou.Name)].translate()
	}
	return nil
}

// otherApplications returns the CODESYS applications that are not read. Each is a
// resource with POUs of its own, whose names may be those of another's. The one
// that is read is the first, or the first that has the chosen POU.
func (r *reader) otherApplications(root *element) map[*element]bool {
	resources := extensions(root, "resource")
	for _, configuration := range root.Child("instances", "configurations").All("configuration") {
		resources = append(resources, configuration.All("resource")...)
	}
	resources = slices.DeleteFunc(resources, func(e *element) bool { return extension(e, "pou") == nil })
	chosen := max(0, slices.IndexFunc(resources, func(e *element) bool {
		return slices.ContainsFunc(extensions(e, "pou"), func(p *element) bool { return strings.EqualFold(p.Attr("name"), r.opts.POU) })
	}))
	others := map[*element]bool{}
	for i, e := range resources {
		if i != chosen {
			others[e] = true
			r.warnings = append(r.warnings, source.Errorf(e.Pos, "the project has several applications, and this one, %s, is left out", e.Attr("name")))
		}
	}
	return others
}

// gather reads the declarations below e, wherever they are: CODESYS puts many in addData.
func (r *reader) gather(e *element, skip map[*element]bool) {
	switch {
	case skip[e]:
	case e.Name == "pou":
		r.declarePOU(e)
	case e.Name == "dataType":
		t := dataType(e)
		r.project.Types, r.bases[t] = append(r.project.Types, t), trimmed(extension(e, "Inheritance").Child("Extends"))
	case e.Name == "Interface" || e.Name == "union":
		t := &syntax.Type{Pos: e.Pos, Kind: syntax.Opaque, Name: map[string]string{"Interface": syntax.Interface, "union": "a union"}[e.Name]}
		r.project.Types = append(r.project.Types, &syntax.TypeDecl{Pos: e.Pos, Name: attr(e, "name"), Type: t})
	case e.Name == "globalVars":
		r.project.Globals = append(r.project.Globals, globals(e)...)
	case e.Name == "task":
		r.startPart(e.Pos)
		name := attr(e, "name")
		r.project.Tasks = append(r.project.Tasks, &syntax.Task{Pos: e.Pos, Name: name, Interval: interval(e)})
		for _, in := range e.All("pouInstance") {
			r.instance(in, name)
		}
	case e.Name == "pouInstance":
		r.instance(e, "")
	case e.Name == "configVariable" && e.Child("initialValue") != nil:
		panic(source.Errorf(e.Pos, "initial values in VAR_CONFIG are not supported"))
	default:
		for _, c := range e.Children {
			r.gather(c, skip)
		}
	}
}

func (r *reader) instance(e *element, task string) {
	r.startPart(e.Pos)
	name := required(e, "name")
	pou := cmp.Or(attr(e, "typeName"), attr(e, "type"), name)
	r.project.Instances = append(r.project.Instances, &syntax.Instance{Pos: e.Pos, Name: name, POU: pou, Task: task})
}

var (
	isoDuration = regexp.MustCompile(`^PT((?:[\d.]+[HMS])+)$`)
	clockTime   = regexp.MustCompile(`^(\d\d):(\d\d):(\d\d(?:\.\d+)?)$`)
	plainNumber = regexp.MustCompile(`^[\d.]+$`)
)

// interval returns the period of a task, or nil if it has none.
func interval(task *element) syntax.Expr {
	period := attr(task, "interval")
	if settings := extension(task, "TaskSettings"); settings != nil {
		if kind := attr(settings, "KindOfTask"); kind != "" && kind != "Cyclic" {
			return nil
		}
		period = cmp.Or(attr(settings, "Interval"), period)
		if plainNumber.MatchString(period) {
			period += strings.ReplaceAll(cmp.Or(attr(settings, "IntervalUnit"), "ms"), "µ", "u")
		}
	}
	period = isoDuration.ReplaceAllString(period, "T#$1")
	period = clockTime.ReplaceAllString(period, "T#${1}h${2}m${3}s")
	if period != "" && period[0] >= '0' && period[0] <= '9' {
		period = "T#" + period
	}
	if period == "T#0" {
		return nil
	}
	x := parseExpr(period, task.Pos)
	if d, ok := x.(*syntax.Duration); ok && d.Value == 0 {
		return nil
	}
	return x
}

// maxWork bounds what reading can multiply: the contacts that are read afresh,
// the uses of a named transition, and inherited fields.
const maxWork = ir.MaxNodes / 4

func (r *reader) spend(pos source.Pos, steps int) {
	if r.work += steps; r.work > maxWork {
		panic(source.Errorf(pos, "the project takes more than the limit of %d steps to translate", maxWork))
	}
}
