#!/bin/sh
# sh infra/make-secrets.sh [FOLDER]: makes the secrets that are missing, a file each.
set -eu
folder=${1:-"$(dirname "$0")/../secrets"}

# The folder keeps other users out. The files must be readable by the users inside the containers.
mkdir -p "$folder"
chmod 700 "$folder"
cd "$folder"
umask 022
echo '*' >.gitignore

for name in admin-token secret-key grafana-admin clickhouse-admin clickhouse-thalweg clickhouse-analyst; do
  [ -s "$name" ] || od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"$name"
done

sha256() { sha256sum 2>/dev/null || shasum -a 256; }

# ClickHouse lays this over infra/clickhouse/users.xml.
{
  echo '<clickhouse><users>'
  for user in admin thalweg analyst; do
    digest=$(printf %s "$(cat "clickhouse-$user")" | sha256 | cut -c1-64)
    echo "<$user><password_sha256_hex>$digest</password_sha256_hex></$user>"
  done
  echo '</users></clickhouse>'
} >clickhouse-passwords.xml

echo "The secrets are in $PWD. Sign in to the console as admin, with the token in admin-token."
