<!-- For /etc/clickhouse-server/users.d, beside the passwords that infra/make-secrets.sh writes. -->
<clickhouse>
  <profiles>
    <analyst>
      <!-- No writing, but Grafana may set its own time limit. -->
      <readonly>2</readonly>
      <max_execution_time>300</max_execution_time>
      <!-- On a cluster, a subquery sees all shards. -->
      <distributed_product_mode>global</distributed_product_mode>
      <prefer_global_in_and_join>1</prefer_global_in_and_join>
    </analyst>
  </profiles>

  <roles>
    <thalweg_service>
      <grants>
        <query>GRANT SHOW, SELECT, INSERT, ALTER, CREATE, DROP VIEW ON thalweg.*</query>
        <query>GRANT SHOW DATABASES ON system.*</query>
        <query>GRANT TABLE ENGINE ON *</query>
        <query>GRANT CLUSTER, REMOTE ON *.*</query>
      </grants>
    </thalweg_service>

    <!-- The tables of bytes hold passwords. Their views run as their creator, and mask. -->
    <thalweg_analyst>
      <grants>
        <query>GRANT SELECT ON thalweg.*</query>
        <query>REVOKE SELECT ON thalweg.raw_bytes</query>
        <query>REVOKE SELECT ON thalweg.raw_bytes_local</query>
        <query>REVOKE SELECT ON thalweg.dead_letter_bytes</query>
        <query>REVOKE SELECT ON thalweg.dead_letter_bytes_local</query>
      </grants>
    </thalweg_analyst>
  </roles>

  <users>
    <!-- It has no password. -->
    <default remove="remove"/>

    <admin>
      <profile>default</profile>
      <networks><ip>127.0.0.1</ip><ip>::1</ip></networks>
      <access_management>1</access_management>
    </admin>

    <thalweg>
      <profile>default</profile>
      <networks><ip>::/0</ip></networks>
      <grants><query>GRANT thalweg_service</query></grants>
    </thalweg>

    <analyst>
      <profile>analyst</profile>
      <networks><ip>::/0</ip></networks>
      <grants><query>GRANT thalweg_analyst</query></grants>
    </analyst>
  </users>
</clickhouse>
