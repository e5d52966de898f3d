import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * Stands between clients and a test server on loopback. `plan(cut)` starts a new count of what clients send, and gives
 * it as `{ sent }`. With `cut`, connections are dropped at the sending numbered `at`: before the server has it or, with
 * `delivered`, in place of the answer. With `lasting`, later connections are dropped as well.
 */
export async function startProxy({ hostname, port }) {
  const sockets = new Set();
  let plan = { sent: 0 };
  const dropAll = () => {
    for (const socket of sockets) socket.destroy();
  };
  const proxy = createServer({ noDelay: true }, (client) => {
    if (plan.lasting && plan.sent >= plan.at) return client.destroy();
    const server = connect({ host: hostname, port: Number(port), noDelay: true });
    let answerLost = false;
    for (const [socket, peer] of [
      [client, server],
      [server, client],
    ]) {
      sockets.add(socket);
      socket.on('error', () => {});
      socket.on('close', () => {
        sockets.delete(socket);
        peer.end();
      });
    }
    client.on('data', (bytes) => {
      if (++plan.sent === plan.at) {
        if (!plan.delivered) return dropAll();
        answerLost = true;
      }
      server.write(bytes);
    });
    server.on('data', (bytes) => (answerLost ? dropAll() : client.write(bytes)));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    proxy.close();
    dropAll();
  });
  return {
    address: `127.0.0.1:${proxy.address().port}`,
    plan(cut) {
      plan = { ...cut, sent: 0 };
      return plan;
    },
  };
}
