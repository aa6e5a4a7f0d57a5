//! Applies the rules to the calls that they name.

use std::collections::HashMap;

use super::library::Model;
use super::names::{NameId, ROOT};
use super::{Linker, Site};
use crate::code::{Action, BodyId, Key, Making, Origin, Statement, Var};
use crate::rules::Role;
use crate::symbols::{Symbol, shown};

impl Linker<'_> {
    /// A rule stands in for the function that it names, also where the batch has that function.
    /// So a flow ends at the call of `luci.sys.exec`, and not in the one `io.popen` behind them all.
    pub(super) fn replace_ruled_functions(&mut self) -> HashMap<BodyId, NameId> {
        let ruled = self.ruled_functions();
        for index in 0..self.code.statements.len() {
            let Statement { action, point, guard } = self.code.statements[index];
            let Action::Invoke { body, call } = action else { continue };
            if let Some(&name) = ruled.get(&body) {
                self.code.statements[index].action = Action::Nothing;
                let site = Site { call, guard, ..Site::at(point) };
                // A call by that name has had the rule already.
                if !self.objects.of(call.callee).contains(&self.library[name as usize]) {
                    self.library_calls.push((site, name));
                }
            }
        }
        ruled
    }

    fn ruled_functions(&self) -> HashMap<BodyId, NameId> {
        let scripts = (0..self.mains.len() as u32).filter(|&unit| !self.modules.is_module(unit));
        let mut unvisited = vec![(ROOT, Vec::new(), scripts.map(|it| self.globals(it)).collect())];
        let mut ruled = HashMap::new();
        while let Some((name, path, mut objects)) = unvisited.pop() {
            let objects: &mut Vec<Var> = &mut objects;
            for unit in self.modules.named(&path) {
                let (main, globals) = self.mains[unit as usize];
                objects.extend(self.modules.is_module(unit).then_some(globals));
                objects.extend(self.objects.of(self.code.value(self.code.body(main).results, 0)));
            }
            objects.sort_unstable();
            objects.dedup();
            let known = self.names.get(name);
            // A script's own `load` is not the library's, but its own `escape` is the user's.
            let is_builtin_global = !path.contains(&b'.')
                && known.entries.iter().all(|it| (it.0 as usize) < self.rules.builtin_entries);
            let is_protected = matches!(known.model, Some(Model::Protected(_)));
            if !known.entries.is_empty() && !is_builtin_global || is_protected {
                for &object in objects.iter() {
                    if let Origin::Closure(body) = self.code.origin(object) {
                        ruled.entry(body).or_insert(name);
                    }
                }
            }
            for &(key, child) in known.fields.iter().filter(|it| it.1 < self.names.ruled_count) {
                let fields =
                    objects.iter().flat_map(|&it| self.objects.in_field(it, Key::Name(key)));
                let separator: &[u8] = if path.is_empty() { b"" } else { b"." };
                let path = [&path, separator, self.symbols.text(key)].concat();
                unvisited.push((child, path, fields.copied().collect()));
            }
        }
        ruled
    }

    pub(super) fn apply_name(&mut self, site: Site, name: NameId) {
        let known = self.names.get(name);
        let entries = known.entries.clone();
        let is_sanitiser = |it: &(u32, bool)| {
            matches!(self.rules.entries[it.0 as usize].role, Role::Sanitiser { .. })
        };
        if let Some(Model::Text(model)) = known.model.filter(|_| !entries.iter().any(is_sanitiser))
        {
            self.move_text(site, model);
        }
        for (entry, is_method) in entries {
            self.apply_entry(site, entry, is_method);
        }
    }

    /// A function that is stored in an object from outside the batch may be one that gets requests.
    pub(super) fn define_handler(&mut self, site: Site, table: Var, name: Symbol, function: Var) {
        let Origin::Closure(body) = self.code.origin(function) else { return };
        if !self.objects.of(table).is_empty() {
            return;
        }
        let parameters = self.code.body(body).parameters;
        for (method, position) in
            self.rules.entries.iter().filter_map(|entry| entry.handler.as_ref())
        {
            if method.iter().any(|it| it.matches(self.symbols.text(name)))
                && parameters.place(position + 1).is_some()
            {
                let text =
                    format!("argument {} of :{}", position + 1, shown(self.symbols.text(name)));
                self.source_texts.insert(site.point, text);
                self.hand_request(site, function, position + 1, false);
            }
        }
    }

    /// Calls a function with request text after `skipped` other arguments.
    fn hand_request(&mut self, site: Site, function: Var, skipped: usize, is_repeated: bool) {
        let to = self.temporary(site, Origin::Computed);
        self.emit(site, Action::Source { to });
        let mut inputs = vec![Var::NIL; skipped];
        inputs.push(to);
        inputs.extend((!is_repeated).then_some(Var::NIL));
        self.call_back(site, function, &inputs, Var::NIL);
    }

    /// The value itself, or for a string the chunk's global of that name.
    fn named_function(&mut self, site: Site, value: Var) -> Var {
        let Origin::Text(name) = self.code.origin(value) else { return value };
        let (function, globals) =
            (self.temporary(site, Origin::Merged), self.globals(self.code.unit_at(site.point)));
        for object in self.objects.in_field(globals, Key::Name(name)).to_vec() {
            self.objects.add(function, object);
        }
        function
    }

    pub(super) fn apply_entry(&mut self, site: Site, index: u32, is_method: bool) {
        let entry = &self.rules.entries[index as usize];
        let arguments = site.call.arguments.skip(is_method.into());
        let first = self.constant_text(self.code.value(arguments, 0));
        let is_admitted = entry.admits(first.map(|text| self.symbols.text(text)));
        match &entry.role {
            Role::Sanitiser { .. } => {
                let making = if is_admitted { Making::Sanitiser(index) } else { Making::Unseen };
                self.pass_on(site, site.call.arguments, making);
            }
            _ if !is_admitted => {}
            Role::Source { callback: None } => {
                self.emit(site, Action::Source { to: self.result(site, 0) })
            }
            Role::Source { callback: Some(position) } => {
                // The arguments after the callback are its first ones.
                let fixed = arguments.len().saturating_sub(position + 1);
                let callback = self.named_function(site, self.code.value(arguments, *position));
                self.hand_request(site, callback, fixed, true);
            }
            Role::Sink { rule, arguments: positions } => {
                let values = match positions {
                    Some(positions) => {
                        positions.iter().map(|&it| self.code.value(arguments, it)).collect()
                    }
                    None => self.code.values(arguments).to_vec(),
                };
                for value in values {
                    self.emit(site, Action::Sink { value, rule: *rule });
                }
            }
        }
    }
}
