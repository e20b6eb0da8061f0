// Package cluster runs a node or a curator inside another program, with billboard's protocols or your own.
//
// It is the code behind 'billboard node' and 'billboard curator', with the same ledger, pace and recovery,
// and the same directories. So embedded parties and commands can share a run, and commands such as
// 'billboard node status' and 'billboard transcript verify' work on what this package writes.
//
// Set up once: [InitCurator] gives the curator's key, [InitNode] each host's card, and InitCurator again
// makes the cards the roster. For sealed, each host also pins the others' cards with [Trust]. Then, for
// each run, call [Curator.Serve] and every [Node.Run]. After a crash, the same calls resume the run.
//
// A node hides how long its private work takes from the curator, but not from the program around it. What
// that program does with the lists, the matches, or the moment at which Run returns, is not covered by ε.
package cluster
