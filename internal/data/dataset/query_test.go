package dataset

import (
	"encoding/json"
	"math"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gofreport/gofreport/internal/data/table"
	"github.com/gofreport/gofreport/result"
)

// server is the variable that .ci/postgres exports.
const server = "GOFREPORT_TEST_POSTGRES"

func needServer(t *testing.T) {
	t.Helper()
	if os.Getenv(server) == "" {
		t.Skip("no PostgreSQL server: source .ci/postgres to start one")
	}
}

func runQuery(t *testing.T, query, moreKeys string) (*table.Table, result.Data, error) {
	t.Helper()
	params := map[string]string{"n": "2", "name": "x'; SELECT 1; --"}
	return loadKeys(t, "connection: "+server+"\nquery: "+strconv.Quote(query)+"\n"+moreKeys,
		Need{All: true, Params: params})
}

func TestQueries(t *testing.T) {
	needServer(t)
	for query, want := range map[string]string{
		"SELECT 1.10::numeric a, 0.1::real b, 'NaN'::float8 c, NULL::int d, true e;": "a number 1.1; b " +
			"number 0.1; c number NA; d number NA; e logical TRUE",
		"SELECT date '2024-02-01' d, timestamptz '2024-02-01 14:00+02' t, 'é'::char(4) g, '07' code": "d date " +
			"2024-02-01; t date 2024-02-01 12:00:00; g text é; code text 07",
		"SELECT 9007199254740992 + i AS id FROM generate_series(0, 1) i": "id text " +
			"9007199254740992|9007199254740993",
		"SELECT i, ${name}::text AS g FROM generate_series(1, 3) i WHERE i = ${n} AND ${n} = '2'": "i number 2; g " +
			"text x'; SELECT 1; --",
		"SELECT $a$it's$a$ AS \"a'\", E'\\'' b /* ${no} /* ' */ ${no} */, ${n}::int c$1 -- ${no} it's": "a' text it's; b " +
			"text '; c$1 number 2",
	} {
		if loaded, _, err := runQuery(t, query, ""); err != nil {
			t.Errorf("%s: %v", query, err)
		} else if got := show(loaded); got != want {
			t.Errorf("%s:\n got %s\nwant %s", query, got, want)
		}
	}
}

func TestQueryHashFollowsTheRows(t *testing.T) {
	needServer(t)
	var hashes []string
	for _, query := range []string{"SELECT 'ab' a, 'c' b", "SELECT 'a' || 'b' a, 'c' b", "SELECT 'a' a, 'bc' b"} {
		_, data, err := runQuery(t, query, "")
		must(t, err)
		hashes = append(hashes, data.SHA256)
	}
	if hashes[0] != hashes[1] || hashes[0] == hashes[2] {
		t.Errorf("hashes %v: only the first two should agree", hashes)
	}
}

func TestQueriesRefused(t *testing.T) {
	needServer(t)
	for _, e := range []example{
		{"a write", "CREATE TABLE written (x int)", "", "read-only transaction"},
		{"two statements", "COMMIT; CREATE TABLE written (x int)", "", "multiple commands"},
		{"slow", "SELECT pg_sleep(60)", "timeout: 0.3", `longer than the limit of 300ms; "timeout"`},
		{
			"a mistake's place", "SELECT ${name}, 'é', nothing", "",
			`spec.yaml:2:30: PostgreSQL says: column "nothing" does not exist`,
		},
		{"a failure part way", "SELECT 1 / (5000 - i) x FROM generate_series(1, 9000) i", "", "division by zero"},
		{"no rows", "SELECT 1 x WHERE false", "", "has no rows"},
		{"a name twice", "SELECT 1 x, 2 x", "", `both named "x"`},
		{"an id twice", "SELECT 1 x FROM generate_series(1, 2)", "id: x", "row 2 of the result: duplicate id"},
	} {
		if _, _, err := runQuery(t, e.content, e.keys); err == nil || !strings.Contains(err.Error(), e.want) {
			t.Errorf("%s:\n got %v\nwant %s", e.name, err, e.want)
		}
	}
}

func TestMistakesInParameters(t *testing.T) {
	t.Setenv(server, "")
	for query, want := range map[string]string{
		"SELECT '${n}'": "spec.yaml:2:17: a parameter is a value of its own",
		"SELECT ${nme}": `did you mean "name"`,
		"SELECT ${n":    "no closing",
		"SELECT $1":     "write a parameter as ${name}",
		"SELECT 1":      "the environment variable " + server + " is not set",
	} {
		if _, _, err := runQuery(t, query, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %s", query, err, want)
		}
	}
}

func TestNoPasswordInMessages(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer func() { _ = listener.Close() }()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_ = conn.Close()
		}
	}()
	address := listener.Addr().String()
	for _, connection := range []string{
		"postgres://me:hunter2@" + address + "/db",
		"postgres://me:hunter2@" + address + "/db?sslmode=wrong",
		"postgres://hunter2@" + address + "/hunter2", // in the wrong places
		"password='hunter2",
	} {
		t.Setenv(server, connection)
		if _, _, err := runQuery(t, "SELECT 1", ""); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s gives %v", connection, err)
		}
		for _, key := range []string{"connection", "path"} {
			text := "{query: SELECT 1, " + key + ": " + strconv.Quote(connection) + "}"
			if _, _, err := loadKeys(t, text, Need{}); err == nil || strings.Contains(connection, "://") &&
				strings.Contains(err.Error(), "hunter2") {
				t.Errorf("%s gives %v", text, err)
			}
		}
	}
}

func TestNoPasswordFromTheServer(t *testing.T) {
	needServer(t)
	address, err := url.Parse(os.Getenv(server))
	must(t, err)
	password, _ := address.User.Password()
	_, data, err := runQuery(t, "SELECT 1 x", "")
	must(t, err)
	described, err := json.Marshal(data)
	must(t, err)
	if password != "" && strings.Contains(string(described), password) {
		t.Error("the description holds the password")
	}
	address.User = url.UserPassword(address.User.Username(), "hunter2")
	t.Setenv(server, address.String())
	if _, _, err = runQuery(t, "SELECT 1", ""); err == nil || !strings.Contains(err.Error(), "password is wrong") ||
		strings.Contains(err.Error(), "hunter2") {
		t.Errorf("a wrong password gives %v", err)
	}
}

func TestIntervalsMoneyAndInfiniteDates(t *testing.T) {
	needServer(t)
	const intervals = "SELECT i, extract(epoch FROM i) / 86400 AS days FROM unnest('{1 year 2 mons -3 days 04:05:06.5, " +
		"-36 hours, 0, 1 day, -1 mons +100:00:00}'::interval[]) i"
	loaded, data, err := runQuery(t, intervals, "")
	must(t, err)
	for row, days := range loaded.Column("days").Values {
		if got := loaded.Column("i").Values[row]; math.Abs(got-days) > 1e-12 || data.Variables[0].Label != "in days" {
			t.Errorf("row %d has %v days, and PostgreSQL gives %v", row+1, got, days)
		}
	}
	for _, e := range []example{
		{"money", "SELECT 12.5::money cost", "", `column "cost" has the type money`},
		{"money as stated", "SELECT 1200.5::money cost", "types: {cost: number}", "cost number 1200.5"},
		{"infinite", "SELECT 'infinity'::date ends", "", `"infinity" in column "ends" is infinite`},
		{"before Christ", "SELECT '0044-03-15 BC'::timestamp ides", "", `column "ides"`},
		{"listed", "SELECT unnest('{-infinity, 2024-02-01}'::date[]) d", "missing: [-infinity]", "d date NA|2024-02-01"},
	} {
		if loaded, _, err := runQuery(t, e.content, e.keys); err == nil && show(loaded) != e.want ||
			err != nil && !strings.Contains(err.Error(), e.want) {
			t.Errorf("%s: want %s; the error is %v", e.name, e.want, err)
		}
	}
}

func TestEnumKeepsItsOrder(t *testing.T) {
	needServer(t)
	conn, err := pgconn.Connect(t.Context(), os.Getenv(server))
	must(t, err)
	defer func() { must(t, conn.Exec(t.Context(), "DROP TYPE dose").Close(), conn.Close(t.Context())) }()
	must(t, conn.Exec(t.Context(),
		"CREATE TYPE dose AS ENUM ('none', 'high'); ALTER TYPE dose ADD VALUE 'low' BEFORE 'high'").Close())
	loaded, _, err := runQuery(t, "SELECT unnest('{high, none, low}'::dose[]) d", "")
	if must(t, err); !slices.Equal(loaded.Columns[0].Levels, []string{"none", "low", "high"}) {
		t.Errorf("levels %v", loaded.Columns[0].Levels)
	}
}

func TestKeysOfLibpq(t *testing.T) {
	needServer(t)
	plain := os.Getenv(server)
	for connection, want := range map[string]string{
		plain + "&keepalives=1&keepalives_idle=30&gssencmode=disable&fallback_application_name=a":  "",
		strings.Replace(plain, "@127.0.0.1", "@localhost", 1) + "&hostaddr=127.0.0.1&keepalives=0": "",
		strings.Replace(plain, "@127.0.0.1", "@", 1) + "&hostaddr=127.0.0.1":                       "",
		plain + "&gssencmode=require": "gssencmode is not supported",
		plain + "&keepalives=yes":     "keepalives in the connection string must be a whole number",
		plain + "&nonsense=1":         "neither libpq's nor a setting",
	} {
		t.Setenv(server, connection)
		if _, _, err := runQuery(t, "SELECT 1 x", ""); (err == nil) != (want == "") ||
			err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", connection[strings.LastIndex(connection, "?")+1:], err)
		}
	}
}
