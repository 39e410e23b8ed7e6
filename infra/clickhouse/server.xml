<!-- For /etc/clickhouse-server/config.d of each server. -->
<clickhouse>
  <!-- In a flood, merges can wait and intake cannot. Without CAP_SYS_NICE this does nothing. -->
  <os_threads_nice_value_merge_mutate>19</os_threads_nice_value_merge_mutate>
</clickhouse>
