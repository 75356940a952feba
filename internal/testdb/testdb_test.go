package testdb

import "testing"

func TestPostgresKeepsItsDataOverARestart(t *testing.T) {
	server := Postgres(t)
	db := server.NewDatabase(t)
	db.Exec(t, "create table kept (n int)")
	server.Stop()
	if server.exec(db.name, "select 1") == nil {
		t.Fatal("a stopped server answered")
	}
	server.Restart()
	db.Exec(t, "select * from kept")
}
