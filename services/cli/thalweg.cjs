#!/usr/bin/env node
// Each query of the embedded ClickHouse takes one of libuv's threads, and so does each write to the
// log. There are only four, and loading an ES module starts them. So this file is CommonJS.
process.env.UV_THREADPOOL_SIZE ??= '24';

import('./main.js');
