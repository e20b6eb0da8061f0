// Package projecttest checks rules that span the whole project: layering, sources of randomness and the docs.
package projecttest
