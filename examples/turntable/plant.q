// A part gets to the robot, and the table comes back.
E<> Table.turning AND Reverse
A[] Scanner imply SafetyStop
A[] NOT Table.stranded
A[] NOT (Table.turning AND RobotBlocks)
Run --> NOT Run within 5s
Table.turning --> Table.home || Table.away
// The safety stop blocks a start, but does not stop a table that is turning.
Operator.inside --> NOT Table.turning OR NOT Operator.inside within 500ms
