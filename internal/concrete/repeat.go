package concrete

import (
	"math/big"
	"slices"
)

// CloseLoop takes a run whose moves repeat every period steps from run.Loop on,
// and cuts it at the first round that ends in the region where an earlier one
// began. It reports whether there is such a round.
func (m *Machine) CloseLoop(run Run, claim Claim, period int) (Run, bool, error) {
	play, regions, err := m.play(run, claim, run.Loop)
	if err != nil {
		return run, false, err
	}
	began := map[string]int{}
	for i := run.Loop; i < len(play.States); i += period {
		key := regions.Key(play.States[i])
		if first, seen := began[key]; seen {
			run.Steps, run.Loop = run.Steps[:i], first
			return run, true, nil
		}
		began[key] = i
	}
	return run, false, nil
}

// Stretches reports whether run shows that there are states with claim.Goal in
// which clock is as great as one likes. It does if, while the value that ends up
// in clock is above every constant that matters,
//   - it has a delay longer than all those constants, which can be any longer; or
//   - it comes back to a region with that value greater by one or more. Every
//     other clock has then been set or is above its constants too, so the cycle
//     can be repeated without time converging (Alur and Dill, 1994).
func (m *Machine) Stretches(run Run, claim Claim, clock int) (bool, error) {
	play, regions, err := m.play(run, claim, 0)
	if err != nil || slices.ContainsFunc(regions.copies, func(c relation) bool { return c.c < 0 }) {
		return false, err
	}
	type visit struct {
		key   string
		clock int
	}
	latest := map[visit]*big.Rat{}
	longest, one := big.NewRat(slices.Max(regions.ceiling)+1, 1), big.NewRat(1, 1)
	for i := len(run.Steps); i > 0; i-- {
		s := play.States[i]
		if value := s.Clocks[clock]; value.Cmp(big.NewRat(regions.ceiling[clock], 1)) > 0 {
			v := visit{regions.Key(s), clock}
			if latest[v] == nil {
				latest[v] = value
			} else if new(big.Rat).Sub(latest[v], value).Cmp(one) >= 0 {
				return true, nil
			}
		}
		if origins := play.origins[i-1]; origins != nil {
			clock = origins[clock]
		}
		if clock == 0 {
			break
		}
		if run.Steps[i-1].Delay.Cmp(longest) > 0 {
			return true, nil
		}
	}
	return false, nil
}
