// Package deploy holds the container image, the compose cluster and their tests.
//
// Those that need Docker take minutes, so they run only in CI or on request:
//
//	BILLBOARD_DOCKER=1 go test ./deploy
package deploy
