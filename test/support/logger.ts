import { createServer } from 'node:net';
import { Framer, protocolNamed } from '@thalweg/protocols';
import { listen, now } from '@thalweg/runtime';
import { siteOf } from '@thalweg/simulator';
import { atEnd } from './scratch.ts';

const adap = protocolNamed('adap');

/** The calls that some loggers have had, over all of them. */
export const tally = () => ({ calls: 0, open: 0, mostAtOnce: 0 });

/** An ADAP logger on a TCP port. `alter` may change, delay or withhold each answer. */
export async function startLogger({
  alter = (answer, _question, _socket) => answer,
  calls = tally(),
} = {}) {
  const settings = adap.settings.parse({});
  const device = adap.createDevice({ station: 'Pegel', site: siteOf(0), settings });
  const questions: string[] = [];

  const server = createServer((socket) => {
    calls.calls++;
    calls.mostAtOnce = Math.max(calls.mostAtOnce, ++calls.open);
    let isOpen = true;
    const ended = () => {
      calls.open -= Number(isOpen);
      isOpen = false;
    };

    const frame = async (question) => {
      questions.push(question.toString().trim());
      const [answer] = device.receive(question, now()).send;
      const altered = await alter(answer, questions.at(-1), socket);
      if (altered) socket.write(altered);
    };
    const framer = new Framer(adap.frameFormat(settings), { frame, filler() {}, junk() {} });
    socket.on('data', (chunk) => framer.push(chunk));
    socket.on('error', ended).on('end', ended).on('close', ended);
  });

  const { port } = await listen(server, { host: '127.0.0.1', port: 0 }, 'the test');
  atEnd(() => server.close());
  return { questions, calls, call: `tcp:127.0.0.1:${port}` };
}
