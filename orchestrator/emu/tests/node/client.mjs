// Takes each step of a JSON list in turn with NDNts, and prints a JSON list of the outcomes.

import { setTimeout as sleep } from "node:timers/promises";
import { consume, produce } from "@ndn/endpoint";
import * as nfd from "@ndn/nfdmgmt";
import { UnixTransport } from "@ndn/node-transport";
import { Data, FwHint, Interest, Name } from "@ndn/packet";
import { SvSync } from "@ndn/svs";
import { Decoder } from "@ndn/tlv";

const face = await UnixTransport.createFace({}, "/run/nfd/nfd.sock");

const steps = {
  async command({ command, name, strategy, ...others }) {
    const names = Object.entries({ name, strategy }).filter(([, uri]) => uri);
    const given = Object.fromEntries(names.map(([key, uri]) => [key, new Name(uri)]));
    const response = await nfd.invoke(command, { ...given, ...others });
    const fields = new Decoder(new Decoder(response.body).read().value);
    const types = [];
    while (!fields.eof) types.push(fields.read().type);
    return { code: response.statusCode, types };
  },
  list: ({ list, filter }) => nfd.list(filter ? nfd.FaceQuery(filter) : nfd[list]),
  async fetch({ fetch, hint, lifetime = 20000 }) {
    const interest = new Interest(fetch, Interest.Lifetime(lifetime));
    if (hint) interest.fwHint = new FwHint(hint);
    const start = performance.now();
    try {
      const data = await consume(interest);
      return { name: data.name, ms: performance.now() - start };
    } catch (error) {
      return { error: error.message };
    }
  },
  async serve({ serve }) {
    produce(serve, async ({ name }) => new Data(name));
    await nfd.invoke("rib/register", { name: new Name(serve) });
    console.log("registered");
    await sleep(600_000);
  },
  // Publishes until it has heard of all peers, and then long enough for them to hear of it.
  async sync({ sync, id, peers }) {
    const group = await SvSync.create({ syncPrefix: new Name(sync) });
    await nfd.invoke("rib/register", { name: new Name(sync) });
    const heard = new Set([id]);
    group.addEventListener("update", (update) => heard.add(update.id.name.at(0).text));
    for (let left = 5; left > 0; left -= heard.size === peers) {
      group.add(`/${id}`).seqNum += 1;
      await sleep(200);
    }
    return [...heard].sort();
  },
  sleep: (step) => sleep(step.sleep),
};

const outcomes = [];
for (const step of JSON.parse(process.argv[2])) {
  outcomes.push(await steps[Object.keys(steps).find((it) => it in step)](step));
}
const plain = (_, it) => {
  if (it instanceof Name) return it.toString().replaceAll("/8=", "/");
  return typeof it === "bigint" ? Number(it) : it;
};
console.log(JSON.stringify(outcomes, plain));
face.close();
process.exit(0);
