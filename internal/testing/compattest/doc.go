// Package compattest holds this tree to the last release: its Go API, schema, flags, JSON keys, files and
// processes. The tests need that release's source in BILLBOARD_RELEASED, which '.ci/run compat' provides.
package compattest
