//! Which file names what another one defines. A re-export only passes a name on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};

/// A path from the root of the crate.
pub type Module = Vec<String>;
pub type Imports = BTreeMap<Module, BTreeSet<Module>>;

/// What one file says, apart from its tests.
#[derive(Default)]
struct File {
    children: Vec<String>,
    /// Each name that a `use` brings in, with its path.
    uses: BTreeMap<String, Vec<String>>,
    paths: BTreeSet<Vec<String>>,
}

impl File {
    fn add_use(&mut self, tree: &syn::UseTree, mut path: Vec<String>) {
        let (last, name) = match tree {
            syn::UseTree::Path(it) => {
                path.push(it.ident.to_string());
                return self.add_use(&it.tree, path);
            }
            syn::UseTree::Group(it) => {
                return it.items.iter().for_each(|it| self.add_use(it, path.clone()));
            }
            syn::UseTree::Name(it) => (&it.ident, None),
            syn::UseTree::Rename(it) => (&it.ident, Some(it.rename.to_string())),
            syn::UseTree::Glob(_) => return,
        };
        path.extend((last != "self").then(|| last.to_string()));
        self.uses.insert(name.unwrap_or_else(|| path.last().unwrap().clone()), path);
    }

    /// The arguments of a macro are only tokens.
    fn add_tokens(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Vec::new(), 0);
        for token in tokens {
            if matches!(&token, TokenTree::Punct(it) if it.as_char() == ':') {
                colons += 1;
                continue;
            }
            if std::mem::take(&mut colons) != 2 {
                self.paths.insert(std::mem::take(&mut path));
            }
            match token {
                TokenTree::Ident(name) => path.push(name.to_string()),
                TokenTree::Group(group) => self.add_tokens(group.stream()),
                _ => {}
            }
        }
        self.paths.insert(path);
    }
}

impl Visit<'_> for File {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        let is_test = |it: &syn::Attribute| {
            it.meta.require_list().is_ok_and(|it| it.tokens.to_string().contains("test"))
        };
        if module.content.is_none() && !module.attrs.iter().any(is_test) {
            self.children.push(module.ident.to_string());
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&item.tree, Vec::new());
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.insert(path.segments.iter().map(|it| it.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.add_tokens(call.tokens.clone());
    }
}

fn read(root: &Path, module: Module, files: &mut BTreeMap<Module, File>) {
    let stem = root.join(module.join("/"));
    let candidates = [stem.join("lib.rs"), stem.join("mod.rs"), stem.with_extension("rs")];
    let text = candidates.iter().find_map(|path| std::fs::read_to_string(path).ok()).unwrap();
    let mut file = File::default();
    file.visit_file(&syn::parse_file(&text).unwrap());
    for child in &file.children {
        read(root, [&module[..], std::slice::from_ref(child)].concat(), files);
    }
    files.insert(module, file);
}

/// The file that defines what `path` names in `module`; none for a module or for another crate's.
fn definer(files: &BTreeMap<Module, File>, module: &Module, path: &[String]) -> Option<Module> {
    let mut module = module.clone();
    for (at, name) in path.iter().enumerate() {
        match &**name {
            "crate" | "rddc" => module.clear(),
            "self" => {}
            "super" => _ = module.pop(),
            _ if files[&module].children.contains(name) => module.push(name.clone()),
            _ => {
                return match files[&module].uses.get(name).filter(|used| used[0] != *name) {
                    Some(used) => definer(files, &module, &[used, &path[at + 1..]].concat()),
                    None => (at > 0).then_some(module),
                };
            }
        }
    }
    None
}

/// For each file of the crate under `root`, the others that it imports from.
pub fn of(root: &Path) -> Imports {
    let mut files = BTreeMap::new();
    read(root, Vec::new(), &mut files);
    let imports = |(module, file): (&Module, &File)| {
        let definers = file.paths.iter().filter_map(|path| definer(&files, module, path));
        (module.clone(), definers.filter(|other| other != module).collect())
    };
    files.iter().map(imports).collect()
}
