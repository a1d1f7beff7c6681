package iec

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// choose returns the instances to run, and those of the configuration that are
// left out.
func (l *lowerer) choose(name string) (chosen, others []*syntax.Instance) {
	all := l.project.Instances
	for _, in := range all {
		named := key(in.Name) == key(name) || key(in.POU) == key(name)
		if name == "" && key(in.Task) == key(all[0].Task) || name != "" && named && chosen == nil {
			chosen = append(chosen, in)
		} else {
			others = append(others, in)
		}
	}
	if chosen != nil {
		return chosen, others
	}
	u := l.pous[key(name)]
	if name == "" {
		u = l.mainPOU()
	}
	if u == nil {
		names := pouNames(l.project.POUs)
		l.fail(l.pos, "there is no POU %q%s", name, cmp.Or(source.Suggest(name, names), "; there are "+someOf(names)))
	}
	return []*syntax.Instance{{Pos: u.Pos, Name: u.Name, POU: u.Name}}, others
}

// mainPOU returns the POU to run where no configuration says.
func (l *lowerer) mainPOU() *syntax.POU {
	used := map[string]bool{}
	for _, u := range l.project.POUs {
		noteUses(u, used)
	}
	for _, kind := range []syntax.POUKind{syntax.Program, syntax.FunctionBlock, syntax.Function} {
		tops := slices.DeleteFunc(slices.Clone(l.project.POUs), func(u *syntax.POU) bool { return u.Kind != kind || used[key(u.Name)] || u.NoBody })
		for _, u := range tops {
			if len(tops) == 1 || key(u.Name) == "MAIN" || key(u.Name) == "PLC_PRG" {
				return u
			}
		}
		if len(tops) > 1 {
			l.fail(tops[1].Pos, "no task says which POU to run: choose one of %s (--pou)", someOf(pouNames(tops)))
		}
	}
	l.fail(l.pos, "there is no PROGRAM or FUNCTION_BLOCK to run")
	return nil
}

// noteUses adds the POUs that u instantiates, extends or calls in a statement.
func noteUses(u *syntax.POU, used map[string]bool) {
	used[key(u.Extends)] = true
	for _, d := range u.Vars {
		for t := d.Type; t != nil; t = t.Elem {
			used[key(t.Name)] = true
		}
	}
	syntax.Walk(u.Body, func(s syntax.Stmt) {
		if call, ok := s.(*syntax.Call); ok && key(syntax.Path(call.Fun)) != key(u.Name) {
			used[key(syntax.Path(call.Fun))] = true
		}
	})
	for _, m := range u.Methods {
		noteUses(m, used)
	}
}

func pouNames(pous []*syntax.POU) []string {
	var names []string
	for _, u := range pous {
		names = append(names, u.Name)
	}
	return names
}

func someOf(names []string) string {
	const most = 10
	if len(names) > most {
		return strings.Join(names[:most], ", ") + " and others"
	}
	return cmp.Or(strings.Join(names, ", "), "none")
}

// declareRoots makes the globals, and an object for each instance.
func (l *lowerer) declareRoots(instances []*syntax.Instance) []*object {
	var roots []*object
	var names []string
	for _, in := range instances {
		u := l.pous[key(in.POU)]
		if u == nil {
			l.fail(in.Pos, "there is no program %q%s", in.POU, source.Suggest(in.POU, pouNames(l.project.POUs)))
		}
		root := &object{name: cmp.Or(in.Name, u.Name), typ: l.blockType(u), role: role{root: true, pos: u.Pos}}
		for _, d := range root.typ.fields {
			if !isShared(d) {
				l.rootNames[key(d.Name)]++
			}
		}
		roots, names = append(roots, root), append(names, u.Name)
		l.programs[key(root.name)] = root
		l.programs[key(u.Name)] = cmp.Or(l.programs[key(u.Name)], root)
	}
	l.prog.Name = strings.Join(names, "_")
	l.fill(l.globals)
	for _, root := range roots {
		l.fill(root)
	}
	return roots
}

// cycle returns the period of the task that runs an instance.
func (l *lowerer) cycle(in *syntax.Instance) ir.Cycle {
	for _, t := range l.project.Tasks {
		if key(t.Name) != key(in.Task) {
			continue
		}
		if t.Interval == nil {
			return ir.Cycle{}
		}
		period := max(0, time.Duration(l.initialValue(t.Interval, ir.Time)))
		if t.Longest != nil && period > 0 {
			return ir.Cycle{Min: period, Max: max(period, time.Duration(l.constant(t.Longest, ir.Time)))}
		}
		return ir.Cycle{Min: period, Max: period}
	}
	if in.Task != "" {
		l.fail(in.Pos, "there is no task %q", in.Task)
	}
	return ir.Cycle{}
}

// yieldTo makes inputs of the variables that only an instance that is not run
// writes, and adds to contested those that this program writes too.
func (l *lowerer) yieldTo(other *syntax.Instance, contested map[*ir.Var]string) {
	written, err := l.globalsWrittenBy(other)
	if err != nil {
		l.warn(other.Pos, "%s is not run, and what it writes is not known: %v", other.POU, err)
		return
	}
	var inputs, shared []string
	program := l.programs[key(other.POU)]
	if program != nil && program.role.root { // another instance of it, which shares nothing
		program = nil
	}
	l.eachGlobal(program, func(path string, v *ir.Var) {
		switch {
		case !written[path] || v.Hidden:
		case l.writes[v] > 0:
			shared, contested[v] = append(shared, v.Name), "a write by "+other.POU
		case l.reads[v] > 0 && (v.Class != ir.Input || v.Inferred):
			l.open(v)
			inputs = append(inputs, v.Name)
		}
	})
	if inputs == nil && shared == nil {
		l.warn(other.Pos, "%s is not run", other.POU)
	}
	if inputs != nil {
		l.warn(other.Pos, "%s is not run, so what it writes is taken as input: %s", other.POU, someOf(inputs))
	}
	if shared != nil {
		l.warn(other.Pos, "%s is not run, though it too writes %s", other.POU, someOf(shared))
	}
}

// admit frees the contested variables at the start of the scan and before each
// read, since another task may run at any moment.
func (l *lowerer) admit(contested map[*ir.Var]string) {
	free := func(body []*ir.Stmt, v *ir.Var, pos source.Pos) []*ir.Stmt {
		if contested[v] == "" || l.timerOutputs[v] {
			return body
		}
		l.spend(stmtCost)
		return append(body, &ir.Stmt{Kind: ir.Free, Var: v, Label: contested[v], Pos: pos})
	}
	var interleave func(body []*ir.Stmt) []*ir.Stmt
	interleave = func(body []*ir.Stmt) (out []*ir.Stmt) {
		for _, s := range body {
			s.Body, s.Else = interleave(s.Body), interleave(s.Else)
			s.Reads(func(v *ir.Var) {
				if out = free(out, v, s.Pos); s.Kind == ir.While {
					s.Body = free(s.Body, v, s.Pos)
				}
			})
			out = append(out, s)
		}
		return out
	}
	var first []*ir.Stmt
	for _, v := range l.prog.Vars {
		first = free(first, v, v.Pos)
	}
	l.prog.Body = append(first, interleave(l.prog.Body)...)
}

func (l *lowerer) globalsWrittenBy(in *syntax.Instance) (_ map[string]bool, err error) {
	defer source.Catch(&err)
	l.spend(len(l.project.POUs) + len(l.project.Types) + len(l.project.Globals))
	side := newLowerer(l.project, l.dialect)
	side.work = l.work
	defer func() { l.work = side.work }()
	side.run([]*syntax.Instance{in})
	written := map[string]bool{}
	side.eachGlobal(side.programs[key(in.POU)], func(path string, v *ir.Var) { written[path] = side.writes[v] > 0 })
	return written, nil
}

// eachGlobal visits the variables of the globals, and those of a program, which
// others can name too. Their paths do not depend on which programs are run.
func (l *lowerer) eachGlobal(program *object, visit func(path string, v *ir.Var)) {
	for _, owner := range []*object{l.globals, program} {
		for i := 0; owner != nil && i < len(owner.items); i++ {
			g, d := owner.items[i], owner.typ.fields[i]
			if g == nil || owner == program && isShared(d) {
				continue
			}
			head := d.List + "." + d.Name
			if owner == program {
				head = d.Name
			}
			g.leaves(func(o *object) {
				if o.v != nil {
					visit(head+strings.TrimPrefix(o.name, g.name), o.v)
				}
			})
		}
	}
}
