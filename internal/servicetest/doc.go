// Package servicetest tests the service as a whole: with a given clock inside
// the test's process, and as real processes that are killed, starved of disk
// and cut off from their databases.
package servicetest
