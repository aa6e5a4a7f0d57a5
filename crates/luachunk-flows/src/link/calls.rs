//! What a call does, by the kind of thing that it calls.

use super::library::Model;
use super::modules::dotted;
use super::names::NameId;
use super::objects::Use;
use super::{Linker, Site};
use crate::code::{Action, BodyId, Call, Key, List, Making, Origin, Var};
use crate::symbols::shown;

/// How deep `pcall(pcall, ...)` and its like are followed. Below that a call counts as unseen.
const MOST_NESTED: u8 = 4;

impl Linker<'_> {
    pub(super) fn add_site(&mut self, site: Site) {
        // A rule for a method of any object stands in for whatever that method is.
        if site.depth <= MOST_NESTED && self.method_entries(site).is_empty() {
            self.objects.watch(site.call.callee, Use::Call(self.sites.len() as u32));
            if let Some(name) = self.code.method(site.call) {
                self.objects.watch(self.argument(site, 0), Use::Method(Key::Name(name)));
            }
        }
        self.sites.push(site);
    }

    fn method_entries(&self, site: Site) -> Vec<u32> {
        let method = self.code.method(site.call).map(|name| self.symbols.text(name));
        method.map_or(Vec::new(), |name| self.names.method_entries(name))
    }

    pub(super) fn dispatch(&mut self, number: u32, target: Var) {
        let site = self.sites[number as usize].calling(target);
        match self.code.origin(target) {
            Origin::Closure(_) if self.has_model(site.call.callee, Model::Class) => {}
            Origin::Closure(body) => self.emit(site, Action::Invoke { body, call: site.call }),
            Origin::Table if self.instances.contains_key(&target) => {
                self.instantiate(site, self.instances[&target])
            }
            Origin::Library(name) if self.call_library(site, name) => {}
            Origin::Table => {
                let handlers = self.metafield(target, self.call_key);
                return self.objects.watch(handlers, Use::CallThrough(number));
            }
            _ => return,
        }
        self.sites[number as usize].is_resolved = true;
    }

    /// Calls a `__call`, which gets the table as its first argument.
    pub(super) fn call_through(&mut self, number: u32, body: BodyId) {
        let site = self.sites[number as usize];
        if self.calls_through.insert((number, body)) {
            let values = [&[site.call.callee], self.code.values(site.call.arguments)].concat();
            let arguments = self.code.list(&values, site.call.arguments.is_open);
            self.emit(site, Action::Invoke { body, call: Call { arguments, ..site.call } });
            self.sites[number as usize].is_resolved = true;
        }
    }

    /// Says whether anything is known of what the name does.
    fn call_library(&mut self, site: Site, name: NameId) -> bool {
        let known = self.names.get(name);
        let (model, has_rules) = (known.model, !known.entries.is_empty());
        if let Some(result) = known.result.filter(|_| site.call.results.len() > 0) {
            self.objects.add(self.result(site, 0), self.library[result as usize]);
        }
        if let Some(model) = model {
            self.move_objects(site, model);
        }
        self.library_calls.push((site, name));
        model.is_some() || has_rules
    }

    pub(super) fn load_library(&mut self, parent: NameId, key: Key, to: Var, site: Site) {
        let mut is_source = key == Key::Any && self.names.has_source(parent);
        if let Key::Name(key) = key {
            for name in self.names.matching(parent, key, &self.symbols) {
                self.objects.add(to, self.library[name as usize]);
                is_source |= self.names.get(name).is_source;
                let unit = self.code.body(self.code.body_of(to)).unit;
                let module = self.names.get(name).module.as_ref();
                if let Some(module) = module.and_then(|it| self.modules.resolve_global(it, unit)) {
                    self.objects.add(to, self.globals(module));
                }
            }
        }
        // A lookup through `__index` has no point of its own.
        if is_source && site.point != 0 {
            let field =
                if let Key::Name(key) = key { shown(self.symbols.text(key)) } else { "?".into() };
            let name = format!("{}.{field}", self.names.get(parent).dotted);
            self.source_texts.insert(site.point, name.trim_start_matches('.').into());
            self.emit(site, Action::Source { to });
        }
    }

    pub(super) fn require(&mut self, site: Site) {
        let (Origin::Text(name), to) =
            (self.code.origin(self.argument(site, 0)), self.result(site, 0))
        else {
            return;
        };
        let Some(path) = dotted(self.symbols.text(name)).filter(|_| to != Var::NIL) else { return };
        for name in self.names.find(&path, &mut self.symbols) {
            self.objects.add(to, self.library[name as usize]);
        }
        if let Some(unit) =
            self.modules.resolve(self.symbols.text(name), self.code.unit_at(site.point))
        {
            let (main, globals) = self.mains[unit as usize];
            if self.modules.is_module(unit) {
                self.objects.add(to, globals);
            }
            self.objects.copy(self.code.value(self.code.body(main).results, 0), to);
        }
    }

    /// `package.loaded[...] = M` in a main function is as good as `return M`.
    pub(super) fn export_if_loaded(&mut self, table: Var, value: Var) {
        let Origin::Loaded { table: package, key: Key::Name(field) } = self.code.origin(table)
        else {
            return;
        };
        let body = self.code.body(self.code.body_of(table));
        let is_package =
            self.code.global_name(package).is_some_and(|it| self.symbols.text(it) == b"package");
        if body.is_main && is_package && self.symbols.text(field) == b"loaded" {
            self.objects.copy(value, self.code.value(body.results, 0));
        }
    }

    /// Deals with a call once all that it can call is known.
    pub(super) fn settle(&mut self, site: Site) {
        let entries = self.method_entries(site);
        if !entries.is_empty() {
            return entries.into_iter().for_each(|entry| self.apply_entry(site, entry, true));
        }
        let is_crowded = self.objects.is_crowded(site.call.callee);
        let is_known = site.is_resolved && !is_crowded;
        let methods = self.code.method(site.call).map_or(Vec::new(), |method| {
            let strings = self.names.find(b"string", &mut self.symbols).into_iter();
            strings.flat_map(|it| self.names.matching(it, method, &self.symbols)).collect()
        });
        if !methods.is_empty() {
            // The object may be a string even if it may also be a table with such a method.
            let object = self.code.list(&[self.argument(site, 0)], false);
            let arguments = if is_known { object } else { site.call.arguments };
            let site = Site { call: Call { arguments, ..site.call }, ..site };
            self.library_calls.extend(methods.into_iter().map(|name| (site, name)));
        } else if !is_known {
            self.pass_on(site, site.call.arguments, Making::Unseen);
        } else if let Origin::Parameter(_) = self.code.origin(site.call.callee) {
            // For the callers that pass something else than the functions that are known.
            self.pass_on(site.calling(Var::NIL), site.call.arguments, Making::Unseen);
        }
    }

    /// Makes every result of every argument, and of what any callback returns.
    pub(super) fn pass_on(&mut self, site: Site, arguments: List, making: Making) {
        let (inputs, outputs) =
            (self.temporary(site, Origin::Computed), self.temporary(site, Origin::Computed));
        // An iterator such as that of `gmatch` is called for its text.
        self.emit(site, Action::Make { to: inputs, from: site.call.callee, making });
        for position in 0..arguments.len() {
            let from = self.code.value(arguments, position);
            self.emit(site, Action::Make { to: inputs, from, making });
            self.call_back(site, from, &[inputs], outputs);
        }
        for position in 0..site.call.results.len() {
            let to = self.result(site, position);
            self.emit(site, Action::Copy { to, from: inputs });
            self.emit(site, Action::Make { to, from: outputs, making });
        }
    }

    /// Calls `callback`, if it is a function that is known. Its last input goes to all further parameters.
    pub(super) fn call_back(&mut self, site: Site, callback: Var, inputs: &[Var], output: Var) {
        if self.objects.of(callback).is_empty() || site.depth > MOST_NESTED {
            return;
        }
        let arguments = self.code.list(inputs, true);
        let results = self.code.list(&[output][..usize::from(output != Var::NIL)], false);
        let call = Call { callee: callback, arguments, results };
        for target in self.objects.of(callback).to_vec() {
            // What the library does with a callback in turn is not followed.
            let site = Site { call, depth: MOST_NESTED + 1, ..site };
            let site = if site.guard.callee == Var::NIL { site.calling(target) } else { site };
            match self.code.origin(target) {
                Origin::Closure(body) => self.emit(site, Action::Invoke { body, call }),
                Origin::Library(name) => self.library_calls.push((site, name)),
                _ => {}
            }
        }
        self.budget.spend(self.code.unit_at(site.point), self.objects.of(callback).len());
    }
}
