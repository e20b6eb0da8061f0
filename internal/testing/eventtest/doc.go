// Package eventtest tests whole events: the member's driver against the curator, over HTTP, on a simulated clock.
package eventtest
