// The options that a file can be read with, in words.

import { tr } from "../../shell/words.js";

/** The server's advice quotes these labels.
 * @type {Record<string, { label: string, hint?: string, choices?: Record<string, string> }>} */
export const OPTIONS = {
  agency: { label: tr("Agency"), hint: tr("For rows that name none, such as KAGSR") },
  timezone: { label: tr("Time zone"), hint: tr("If not UTC: +7, or Asia/Almaty") },
  date_format: { label: tr("Date pattern"), hint: tr("Such as DD.MM.YY") },
  date_order: {
    label: tr("Day and month"),
    choices: { dmy: tr("The day comes first"), mdy: tr("The month comes first") },
  },
  encoding: {
    label: tr("Encoding"),
    choices: {
      cp1251: "Windows-1251",
      cp866: "DOS-866",
      "koi8-r": "KOI8-R",
      "utf-8": "UTF-8",
      "utf-16": "UTF-16",
      kz1048: "KZ-1048",
      cp1252: "Windows-1252",
      cp1254: "Windows-1254",
    },
  },
  axes: {
    label: tr("Order of coordinates"),
    choices: { "as-named": tr("As the headings say"), swapped: tr("They are swapped") },
  },
  depth_unit: { label: tr("Unit of depth"), choices: { km: tr("Kilometres"), m: tr("Metres") } },
  moment_unit: { label: tr("Unit of moment"), choices: { Nm: tr("N·m"), dyncm: tr("dyn·cm") } },
  zero_magnitude: {
    label: tr("Zero magnitude"),
    choices: { missing: tr("Means no value"), value: tr("Is a real value") },
  },
  brackets: {
    label: tr("Numbers in brackets"),
    choices: { minus: tr("Are negative"), doubt: tr("Are doubtful") },
  },
};

/** @param {Record<string, any>} options as the server keeps them */
export function optionTexts({ columns = {}, ...others }) {
  const texts = Object.entries(others).map(([name, value]) => {
    const { label = name, choices = {} } = OPTIONS[name] ?? {};
    return `${label}: ${Object.hasOwn(choices, value) ? choices[value] : value}`;
  });
  const named = Object.entries(columns).map(([key, meaning]) => `${key} = ${meaning || "other"}`);
  return named.length ? [...texts, tr("Columns: {items}", { items: named.join(", ") })] : texts;
}
