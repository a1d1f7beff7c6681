// The ram can move, and only with both hands on the buttons and the guard closed.
E<> Ram
A[] Ram imply Left AND Right AND GuardClosed
// The fan stops within four minutes, unless the ram moves again.
NOT Ram --> NOT Fan OR Ram within 4m
