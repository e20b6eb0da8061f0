package node

import "github.com/billboard/billboard/pkg/graph"

// layoutWarning says what to do about a list file whose layout was detected, or returns "".
func layoutWarning(file *graph.ParsedLists, _ graph.Options) string {
	if file.Verbatim() {
		return ""
	}
	return "the list file's layout was worked out from its contents, which ε does not cover; convert it with 'node import'"
}
