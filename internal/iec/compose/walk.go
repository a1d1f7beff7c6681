package compose

import "github.com/tempozone/tempozone/internal/iec/syntax"

// Inspect calls visit on the place of *x, which may be nil, and then on those of
// its operands. visit may put another expression in the place.
func Inspect(x *syntax.Expr, visit func(*syntax.Expr)) {
	if *x == nil {
		return
	}
	visit(x)
	switch e := (*x).(type) {
	case *syntax.Member:
		Inspect(&e.X, visit)
	case *syntax.Deref:
		Inspect(&e.X, visit)
	case *syntax.Unary:
		Inspect(&e.X, visit)
	case *syntax.Binary:
		Inspect(&e.X, visit)
		Inspect(&e.Y, visit)
	case *syntax.Index:
		Inspect(&e.X, visit)
		for i := range e.Indices {
			Inspect(&e.Indices[i], visit)
		}
	case *syntax.Call:
		inspectCall(e, visit)
	}
}

func inspectCall(c *syntax.Call, visit func(*syntax.Expr)) {
	Inspect(&c.Fun, visit)
	for i := range c.Args {
		Inspect(&c.Args[i].Value, visit)
	}
}

// InspectBody calls Inspect on each expression of body.
func InspectBody(body []syntax.Stmt, visit func(*syntax.Expr)) {
	each := func(places ...*syntax.Expr) {
		for _, x := range places {
			Inspect(x, visit)
		}
	}
	for _, stmt := range body {
		switch s := stmt.(type) {
		case *syntax.Assign:
			each(&s.Target, &s.Value)
		case *syntax.Call:
			inspectCall(s, visit)
		case *syntax.If:
			each(&s.Cond)
			InspectBody(s.Then, visit)
			InspectBody(s.Else, visit)
		case *syntax.Case:
			each(&s.X)
			for _, arm := range s.Arms {
				InspectBody(arm.Body, visit)
			}
			InspectBody(s.Else, visit)
		case *syntax.For:
			each(&s.Var, &s.From, &s.To, &s.By)
			InspectBody(s.Body, visit)
		case *syntax.While:
			each(&s.Cond)
			InspectBody(s.Body, visit)
		case *syntax.Repeat:
			InspectBody(s.Body, visit)
			each(&s.Until)
		case *syntax.Group:
			InspectBody(s.Body, visit)
		}
	}
}

// IsLiteral reports whether x is a constant that is written out.
func IsLiteral(x syntax.Expr) bool {
	switch e := x.(type) {
	case *syntax.Bool, *syntax.Int, *syntax.Real, *syntax.Duration, *syntax.Text, *syntax.Typed:
		return true
	case *syntax.Unary:
		return IsLiteral(e.X)
	}
	return false
}

// HasCall reports whether x calls anything.
func HasCall(x syntax.Expr) (found bool) {
	Inspect(&x, func(e *syntax.Expr) {
		_, isCall := (*e).(*syntax.Call)
		found = found || isCall
	})
	return found
}
