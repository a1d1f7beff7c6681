package stl

import (
	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// conditionJumps gives the condition that each jump on the status bits tests.
var conditionJumps = map[string]string{
	"JZ": "==0", "JN": "<>0", "JP": ">0", "JM": "<0", "JPZ": ">=0", "JMZ": "<=0", "JUO": "UO", "JO": "OV", "JOS": "OS",
}

func (c *cpu) jump(in *instruction) { c.Goto(in.target) }

func (c *cpu) jumpOnCondition(in *instruction) {
	taken := c.condition(conditionJumps[in.op])
	if in.op == "JOS" {
		c.Registers[overflowed] = ir.False
	}
	c.Branch(taken, in.target)
}

// takeRLO returns the RLO, and leaves the status word as a conditional jump does.
func (c *cpu) takeRLO() *ir.Expr {
	result := c.Registers[rlo]
	c.Registers[rlo] = ir.True
	c.endString(ir.True)
	return result
}

func (c *cpu) jumpOnRLO(in *instruction) {
	taken := c.takeRLO()
	if in.op == "JCB" || in.op == "JNB" {
		c.Registers[br] = taken
	}
	if in.op == "JCN" || in.op == "JNB" {
		taken = emit.Not(taken)
	}
	c.Branch(taken, in.target)
}

func (c *cpu) jumpOnBR(in *instruction) {
	taken := c.Registers[br]
	if c.endString(ir.True); in.op == "JNBI" {
		taken = emit.Not(taken)
	}
	c.Branch(taken, in.target)
}

func (c *cpu) jumpList(in *instruction) {
	first, list := c.frame.pc+1, c.frame.block.instructions
	for pc := first; pc < min(len(list), first+256) && pc != in.target && list[pc].op == "JU"; pc++ {
		c.Branch(emit.With(ir.Eq, c.accu(ir.Byte), ir.Value(pc-first)), pc)
	}
	c.Goto(in.target)
}

func (c *cpu) loop(in *instruction) {
	rest := emit.With(ir.Sub, c.accu(ir.Word), 1)
	c.setAccu(rest)
	c.Branch(emit.With(ir.Ne, rest, 0), in.target)
}

func (c *cpu) blockEnd(*instruction) { c.Goto(c.frame.block.code.End()) }

func (c *cpu) blockEndIf(*instruction) { c.Branch(c.takeRLO(), c.frame.block.code.End()) }
