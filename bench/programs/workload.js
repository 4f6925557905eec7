// Exercises the interpreter, objects, arrays, strings, regular expressions, JSON, BigInt and the parser.
"use strict";

let seed = 42;
function below(bound) {
  seed = (Math.imul(seed, 1103515245) + 12345) | 0;
  return (seed >>> 8) % bound;
}

function calls() {
  const queens = (row, columns, left, right) => {
    if (row === 8) return 1;
    let found = 0;
    for (let free = ~(columns | left | right) & 255; free; free &= free - 1) {
      const bit = free & -free;
      found += queens(row + 1, columns | bit, (left | bit) << 1, (right | bit) >> 1);
    }
    return found;
  };
  const choose = (n, k) => (k === 0 || k === n ? 1 : choose(n - 1, k - 1) + choose(n - 1, k));
  return queens(0, 0, 0, 0) + choose(16, 7);
}

function numerics() {
  const heat = Float64Array.from({ length: 400 }, () => below(1000));
  for (let round = 0; round < 50; round++)
    for (let i = 1; i < heat.length - 1; i++) heat[i] = (heat[i - 1] + 2 * heat[i] + heat[i + 1]) / 4;
  let factorial = 1n;
  for (let n = 1n; n < 300n; n++) factorial *= n;
  return Math.floor(Math.sqrt(heat[200]) * 1000) + Number(factorial % 1000003n) + String(factorial).length;
}

class Account {
  #balance = 0;
  constructor(owner) { this.owner = owner; }
  get balance() { return this.#balance; }
  deposit(amount) { this.#balance += amount; }
}

class Savings extends Account {
  deposit(amount) { super.deposit(amount + (amount >> 4)); }
}

function objects() {
  const bank = new Map();
  for (let i = 0; i < 3000; i++) {
    const owner = "owner" + below(500);
    if (!bank.has(owner)) bank.set(owner, i % 3 ? new Account(owner) : new Savings(owner));
    bank.get(owner).deposit(below(1000));
  }
  const rows = [...bank.values()].map(({ owner, balance }) => ({ owner, balance, rate: balance / 7 }));
  rows.sort((a, b) => b.balance - a.balance);
  const copy = JSON.parse(JSON.stringify(rows));
  return copy.filter((row) => row.rate > 300).reduce((sum, row) => sum + row.balance, 0);
}

function text() {
  let log = "";
  for (let i = 0; i < 400; i++)
    log += `${below(24)}:${below(60)} user${below(40)}@host${below(5)}.example paid ${(below(9999) / 100).toFixed(2)}\n`;
  const totals = {};
  for (const [, user, amount] of log.matchAll(/(\w+)@[a-z\d.]+ paid (\d+\.\d\d)$/gm))
    totals[user] = (totals[user] ?? 0) + parseFloat(amount);
  const shouted = log.replace(/\b[a-z]{4}\b/g, (word) => word.toUpperCase());
  return Math.round(Object.values(totals)[0]) + shouted.split("PAID").length + shouted.lastIndexOf("user7");
}

function control() {
  function* squares(count) { for (let i = 0; i < count; i++) yield i * i; }
  let sum = 0;
  for (const value of squares(2500)) {
    try {
      if (value % 25 === 0) throw new RangeError("round");
      sum += value % 1000;
    } catch (error) {
      sum -= error.message.length;
    }
  }
  return sum;
}

function compile() {
  const lines = Array.from({ length: 120 }, (_, i) =>
    `for (let i = 0; i < ${below(4)}; i++) { if (n % 3) t.f${i} = [i, n]; else n += ${below(1000)}; n++; }`);
  return new Function("t", "n", lines.join("\n") + "return n;")({}, 0);
}

(async () => {
  for (const part of [calls, numerics, objects, text, control, compile]) {
    let digest = 0;
    for (let i = 0; i < size; i++) digest = (digest * 31 + (await part())) % 1000000007;
    print(`${part.name} ${digest}`);
  }
})().catch(print);
