// Calls each service, knowing only proto/:  node client.js PROTO_FOLDER HOST:PORT
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const [protos, address] = process.argv.slice(2);
const files = ["folding", "epm", "alignment", "multiple"].map((name) => `stemloom/v1/${name}.proto`);
const { v1 } = grpc.loadPackageDefinition(loadSync(files, { includeDirs: [protos] })).stemloom;
const [folding, epm, alignment, multiple] = [
  v1.FoldingService,
  v1.EpmService,
  v1.AlignmentService,
  v1.MultipleAlignmentService,
].map((Service) => new Service(address, grpc.credentials.createInsecure()));

const rnas = [];
for (const sequence of ["GGGGCAAAAGCCCC", "AGGGGCAAUAGCCCCU", "GGCGCAAAAGCGCC"]) {
  const folded = await promisify(folding.fold).call(folding, { rna: { name: sequence, sequence } });
  rnas.push(folded.rnas[0]);
}
const [a, b] = rnas;
const parts = await epm.findMatches({ a, b }).toArray();
const { hits } = await promisify(alignment.align).call(alignment, { a, b });
const events = await multiple.alignMultiple({ rnas }).toArray();

console.log(
  JSON.stringify({
    structure: a.structure,
    matches: parts.flatMap(({ part }) => part.result.matches).length,
    score: hits[0].score,
    consensus: events.at(-1).cluster.consensusStructure,
  }),
);
