package search

import (
	"maps"
	"slices"

	"github.com/tempozone/tempozone/internal/bdd"
)

// relation is one scan, as a conjunction of clusters, each of which gives the next
// values of some latches. A variable is quantified at the last cluster that uses it.
type relation struct {
	clusters          []cluster
	toNext, toPresent *bdd.Renaming
	stateVariables    []int
	memory            []int // stateVariables without the fresh latches
	freshCube         bdd.Node
	atomCube          bdd.Node
	preimages         map[[2]bdd.Node]bdd.Node
}

type cluster struct {
	function bdd.Node
	// What to quantify after it, in an image and in a preimage.
	forward, backward bdd.Node
	latches           []int
}

// clusterNodes is the size up to which a cluster grows.
const clusterNodes = 2500

// connect builds the relation from the next value of each latch, by its variable.
func (md *model) connect(next map[int]bdd.Node) {
	md.stateVariables = slices.Sorted(maps.Keys(next))
	nextVariables := make([]int, len(next))
	for i, v := range md.stateVariables {
		nextVariables[i] = v + 1
	}
	md.toNext = md.NewRenaming(md.stateVariables, nextVariables)
	md.toPresent = md.NewRenaming(nextVariables, md.stateVariables)
	md.preimages = map[[2]bdd.Node]bdd.Node{}

	var fresh, atoms []int
	for _, c := range md.clocks {
		fresh = append(fresh, c.fresh)
	}
	for _, a := range md.atoms {
		atoms = append(atoms, a.variable)
	}
	md.memory = slices.DeleteFunc(slices.Clone(md.stateVariables), func(v int) bool { return slices.Contains(fresh, v) })
	md.freshCube, md.atomCube = md.Keep(md.Cube(fresh, nil)), md.Keep(md.Cube(atoms, nil))
	md.start = md.Keep(md.Cube(md.memory, md.initial))
	md.gather(next)
	md.schedule(slices.Concat(md.stateVariables, atoms))
}

// gather makes clusters of latches that are neighbours in the order.
func (md *model) gather(next map[int]bdd.Node) {
	mark := md.Mark()
	md.clusters = []cluster{{function: bdd.True}}
	latches := slices.Clone(md.stateVariables)
	slices.SortFunc(latches, func(a, b int) int { return md.Level(b) - md.Level(a) })
	for _, v := range latches {
		part := md.Xor(md.Var(v+1), next[v]).Not()
		c := &md.clusters[len(md.clusters)-1]
		both := md.And(c.function, part)
		if len(c.latches) > 0 && md.Size(both) > clusterNodes+4*md.variables {
			md.clusters = append(md.clusters, cluster{function: md.Keep(part), latches: []int{v}})
		} else {
			md.Set(&c.function, both)
			c.latches = append(c.latches, v)
		}
		md.Release(mark)
	}
}

// schedule decides where the inputs, and in an image also present, are quantified.
func (md *model) schedule(present []int) {
	lastUse := make([]int, md.variables)
	for i, c := range md.clusters {
		for v, used := range md.Support(c.function) {
			if used {
				lastUse[v] = i
			}
		}
	}
	forward, backward := make([][]int, len(md.clusters)), make([][]int, len(md.clusters))
	for _, v := range md.inputs {
		forward[lastUse[v]], backward[lastUse[v]] = append(forward[lastUse[v]], v), append(backward[lastUse[v]], v)
	}
	for _, v := range present {
		forward[lastUse[v]] = append(forward[lastUse[v]], v)
	}
	for i := range md.clusters {
		c := &md.clusters[i]
		for _, v := range c.latches {
			backward[i] = append(backward[i], v+1)
		}
		c.forward, c.backward = md.Keep(md.Cube(forward[i], nil)), md.Keep(md.Cube(backward[i], nil))
	}
}

// image returns the states after the scans in guard, with their fresh latches.
func (md *model) image(guard bdd.Node) bdd.Node {
	mark, f := md.Mark(), md.And(guard, md.assume)
	for _, c := range md.clusters {
		f = md.AndExists(f, c.function, c.forward)
		md.Release(mark, f)
	}
	return md.Rename(f, md.toPresent)
}

// preimage returns the latches and atoms with which some scan in guard, which is
// kept, leads to next. That is a function of the next values, and any other
// variable in it stays in the result.
func (md *model) preimage(next, guard bdd.Node) bdd.Node {
	if f, ok := md.preimages[[2]bdd.Node{next, guard}]; ok {
		return f
	}
	mark, support := md.Mark(), md.Support(next)
	f := md.And(next, md.And(guard, md.assume))
	for _, c := range md.clusters {
		if !slices.ContainsFunc(c.latches, func(v int) bool { return support[v+1] }) {
			c.function = bdd.True
		}
		f = md.AndExists(f, c.function, c.backward)
		md.Release(mark, f)
	}
	md.preimages[[2]bdd.Node{md.Keep(next), guard}] = md.Keep(f)
	return f
}

// scansFrom returns the inputs for which the scan from the given latches and
// atoms is in guard and leads to next.
func (md *model) scansFrom(values []bool, next, guard bdd.Node) bdd.Node {
	var present []int
	for _, v := range md.memory {
		present = append(present, v, v+copyOffset)
	}
	for _, a := range md.atoms {
		present = append(present, a.variable)
	}
	state := md.Cube(present, values)
	f := md.And(md.Cofactor(next, state), md.And(md.Cofactor(guard, state), md.Cofactor(md.assume, state)))
	for _, c := range md.clusters {
		nextValues := make([]int, len(c.latches))
		for i, v := range c.latches {
			nextValues[i] = v + 1
		}
		f = md.AndExists(f, md.Cofactor(c.function, state), md.Cube(nextValues, nil))
	}
	return f
}
