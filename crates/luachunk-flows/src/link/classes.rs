//! The classes of `luci.util.class`.
//!
//! Its own code makes all classes in one place and all instances in another, and so would give
//! every object the methods of all.

use super::{Linker, Site};
use crate::code::{Action, Call, Key, List, Origin, Var};

impl Linker<'_> {
    pub(super) fn define_class(&mut self, site: Site) {
        let class = self.temporary(site, Origin::Table);
        self.set_parent(class, self.argument(site, 0));
        // One object stands for all the instances.
        let instance = self.temporary(site, Origin::Instance);
        self.set_parent(instance, class);
        self.instances.insert(class, instance);
        self.emit(site, Action::Copy { to: self.result(site, 0), from: class });
    }

    pub(super) fn instantiate(&mut self, site: Site, instance: Var) {
        let object = self.temporary(site, Origin::Computed);
        self.objects.add(object, instance);
        let key = Key::Name(self.symbols.intern(b"__init__"));
        let callee = self.load(site, object, key);
        let values = [&[object], self.code.values(site.call.arguments)].concat();
        let arguments = self.code.list(&values, site.call.arguments.is_open);
        let call = Call { callee, arguments, results: List::default() };
        self.add_site(Site { call, depth: site.depth + 1, is_resolved: false, ..site });
        self.emit(site, Action::Copy { to: self.result(site, 0), from: object });
    }
}
