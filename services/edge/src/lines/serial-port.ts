import { promisify } from 'node:util';
import { type Connection, connectionOf } from './connection.ts';
import type { SerialSettings } from './settings.ts';

/** Opens a serial port for this process alone. */
export async function openSerialPort(settings: SerialSettings): Promise<Connection> {
  // Its native part is loaded only by an edge that has a serial line.
  const { SerialPort } = await import('serialport');

  /** The library's stream neither drains when it is ended nor closes when it is destroyed. */
  class Port extends SerialPort {
    override _final(done: (error?: Error | null) => void): void {
      if (this.isOpen) this.drain(done);
      else done();
    }

    override _destroy(error: Error | null, done: (error: Error | null) => void): void {
      if (this.isOpen) this.close(() => done(error));
      else done(error);
    }
  }

  const { path, baudRate, dataBits, parity, stopBits, flowControl } = settings;
  const port = new Port({
    path,
    baudRate,
    dataBits: dataBits as 7 | 8,
    stopBits: stopBits as 1 | 2,
    parity,
    rtscts: flowControl,
    autoOpen: false,
  });
  await promisify(port.open.bind(port))();

  // An adapter that is unplugged only closes.
  port.once('close', () => port.destroy());
  return connectionOf(port, path);
}
