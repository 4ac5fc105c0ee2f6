use serde_json::json;

use crate::kit::Site;

const USERS: &str = "id,email,name,organization_id\n007,zoe@north.test,\"Zoë, CFP\",north\nn2,two@north.test,,\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[tokio::test]
async fn an_import_is_repeatable_and_what_it_loads_signs_in() {
    let site = Site::start("").await;
    site.folder.write("users.csv", USERS);
    site.folder.write("bindings.csv", "connection,subject,user_id\norion,00123,007\norion,rep-1,u1\norion,00123,007\n");
    site.folder.run("import users users.csv --dry-run").await.expect(0, &["2 created", "nothing was stored"]);
    assert_eq!(site.list("/users").await.len(), 1);
    site.folder.run("import users users.csv").await.expect(0, &["2 created, 0 updated, 0 unchanged"]);
    site.folder.run("import users users.csv").await.expect(0, &["0 created, 0 updated, 2 unchanged"]);
    site.folder.run("import bindings bindings.csv").await.expect(0, &["1 created, 0 updated, 2 unchanged"]);
    site.folder.run("import bindings bindings.csv").await.expect(0, &["0 created"]);
    let expected = json!({ "id": "007", "email": "zoe@north.test", "name": "Zoë, CFP", "organization_id": "north" });
    assert_eq!(site.sign_in(&site.message("orion", "00123")).await["user"], expected);
}

#[tokio::test]
async fn csv_is_read_as_spreadsheets_save_it() {
    let site = Site::start("").await;
    site.folder.write("users.csv", USERS);
    site.folder.run("import users users.csv").await.expect(0, &[]);
    let with = |delimiter: &str| USERS.replace(',', delimiter).replace(&format!("{delimiter} CFP"), ", CFP");
    let variants = [
        format!("\u{feff}{}", USERS.replace('\n', "\r\n")).into_bytes(),
        USERS.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{feff}{}", with("\t")), u16::to_le_bytes),
        utf16(USERS, u16::to_be_bytes),
        USERS.chars().map(|letter| letter as u8).collect(),
        format!("sep=;\n{}", with(";")).into_bytes(),
        format!("Advisors, all firms,,\n\n{}\n,,,\n\n", USERS.replace("\nn2", "\n\nn2")).into_bytes(),
        USERS
            .replace('\n', ",\n")
            .replace("id,email,name,organization_id,", " ID ,E-Mail,Name,Organization Id,Notes")
            .replace(",north", ", \"north\" ")
            .into_bytes(),
    ];
    for (number, variant) in variants.iter().enumerate() {
        site.folder.write(format!("{number}.csv"), variant);
        site.folder
            .run(&format!("import users {number}.csv"))
            .await
            .expect(0, &["2 rows: 0 created, 0 updated, 2 unchanged"]);
    }
}

#[tokio::test]
async fn one_fault_stores_nothing_and_each_is_named_by_row_and_column() {
    let site = Site::start("").await;
    let good: String = (0..2500).map(|number| format!("g{number},g{number}@a.test,\n")).collect();
    site.folder.write(
        "users.csv",
        format!(
            "Title\n\nid,email,name\n{good}\nbad id,a@a.test,\nn1,nobody,\n,b@a.test,\ng0,other@a.test,\n1.2E+11,c@a.test,\n"
        ),
    );
    let faults = [
        "row 2505, column id",
        "row 2506, column email",
        "row 2507, column id: it is empty",
        "row 2508, column id: row 4 has",
        "rounded",
    ];
    site.folder.run("import users users.csv").await.expect(1, &faults);
    assert_eq!(site.list("/users").await.len(), 1);

    site.user("u2", "two@firm.test", None).await;
    site.folder.write(
        "bindings.csv",
        "connection,subject,user_id\norion,ok,u1\noryon,a,u1\norion,b,nobody\norion,rep-1,u2\norion,ok,u2\n",
    );
    let faults = [
        "row 3, column connection",
        "row 4, column user_id",
        "row 5, column subject: it is already bound",
        "row 6, column subject",
    ];
    site.folder.run("import bindings bindings.csv").await.expect(1, &faults);
    assert_eq!(site.list("/bindings").await.len(), 1);
}

#[tokio::test]
async fn a_file_that_could_be_misread_is_refused() {
    let site = Site::start("").await;
    let cases: [(&[u8], &str); 7] = [
        (b"", "no header"),
        (b"id,name\nn1,Kim\n", "id, email"),
        (b"id,email,Email\nn1,a@a.test,b@a.test\n", "twice"),
        (b"id,email,name\nn1,a@a.test,Lee, Kim\n", "row 2, column 4"),
        (b"id,email,name\nn1,a@a.test,\"Lee\nn2,b@a.test,Kim\n", "row 2, column name"),
        (b"id,email,name\nn1,a@a.test,Zo\xc3\xab\nn2,b@a.test,Zo\xeb\n", "mixes UTF-8"),
        (b"PK\x03\x04", "workbook"),
    ];
    for (content, cause) in cases {
        site.folder.write("users.csv", content);
        site.folder.run("import users users.csv").await.expect(1, &[cause, "Nothing was imported"]);
    }
}

#[tokio::test]
async fn a_column_that_the_file_lacks_changes_nothing_and_a_large_file_shows_progress() {
    let site = Site::start("").await;
    site.call(
        "PUT",
        "/users/u1",
        json!({ "email": "one@firm.test", "name": "Kept", "organization_id": "north", "active": false }),
    )
    .await;
    let many: String = (0..10_000).map(|number| format!("g{number},g{number}@a.test\n")).collect();
    site.folder.write("users.csv", format!("id,email\nu1,new@firm.test\n{many}"));
    site.folder.run("import users users.csv").await.expect(0, &["10000 rows read", "10000 created, 1 updated"]);
    let user = site.get("/users/u1").await;
    assert_eq!(
        json!([user["email"], user["name"], user["organization_id"], user["active"]]),
        json!(["new@firm.test", "Kept", "north", false])
    );
}

#[tokio::test]
async fn a_quote_that_is_never_closed_is_refused_even_in_a_column_that_is_ignored() {
    let folder = crate::kit::Folder::new("").await;
    for ending in ["\"Bob\nu2,two@firm.test,\n", "\""] {
        folder.write("u.csv", format!("id,email,notes\nu1,one@firm.test,{ending}"));
        folder.run("import users u.csv").await.expect(1, &["row 2, column 3", "never closed"]);
    }
}

#[tokio::test]
async fn a_placeholder_for_a_missing_value_is_refused_in_every_id_column() {
    let site = Site::start("").await;
    let placeholders = [
        "#N/A",
        "#n/a",
        "#REF!",
        "#VALUE!",
        "#NAME?",
        "#DIV/0!",
        "#NULL!",
        "#SPILL!",
        "#NV",
        "#BEZUG!",
        "#¡VALOR!",
        "#¿NOMBRE?",
        "#N/D",
        "#Н/Д",
        "#ЗНАЧ!",
        "#HIÁNYZIK",
        "########",
        "Err:502",
        "NULL",
        "null",
        " Null ",
        "\\N",
        "(null)",
        "<NULL>",
        "[NULL]",
        "None",
        "nil",
        "NaN",
        "NA",
        "N/A",
        "<NA>",
        "undefined",
        "[object Object]",
        "(blank)",
    ];
    let before = site.list("/changes").await;
    for (kind, header, row, columns) in [
        ("organizations", "id,name", "*,North", &["id"][..]),
        ("users", "id,email,organization_id", "*,a@a.test,*", &["id", "organization_id"]),
        ("bindings", "connection,subject,user_id", "orion,*,*", &["subject", "user_id"]),
        (
            "household-mappings",
            "connection,user_id,reference,household_id",
            "orion,*,*,*",
            &["user_id", "reference", "household_id"],
        ),
        ("integrations", "user_id,provider,name_id,user_key", "*,sei,*,*", &["user_id", "name_id", "user_key"]),
    ] {
        let rows = placeholders.map(|placeholder| row.replace('*', placeholder)).join("\n");
        site.folder.write("sheet.csv", format!("{header}\n{rows}\n"));
        let said = site.folder.run(&format!("import {kind} sheet.csv")).await.expect(1, &[]).text;
        for (number, placeholder) in (2..).zip(placeholders) {
            for column in columns {
                let place = format!("row {number}, column {column}: ");
                let fault = said.lines().find(|line| line.starts_with(&place)).unwrap_or_default();
                assert!(fault.contains("for a missing value"), "{kind}: {placeholder}: {place}\n{said}");
                assert_eq!(fault.contains('"'), *column != "user_key", "{fault}");
            }
        }
    }
    assert_eq!(site.list("/changes").await, before);
}

#[tokio::test]
async fn an_id_that_only_resembles_a_placeholder_and_a_name_that_is_one_are_imported() {
    let site = Site::start("").await;
    let subjects = ["#1042", "#team", "#a/12", "nancy", "null-7", "NA17", "blank", "pat#EXT#@a.test", "CORP\\N"];
    let rows = subjects.map(|subject| format!("orion,{subject},'nan\n")).concat();
    site.folder.write("users.csv", "id,email,name\n'nan,nan@a.test,Nan\n");
    site.folder.write("bindings.csv", format!("connection,subject,user_id\n{rows}"));

    site.folder.run("import users users.csv").await.expect(0, &["1 created"]);
    site.folder.run("import bindings bindings.csv").await.expect(0, &["9 created"]);

    assert_eq!(site.get("/users/nan").await["name"], "Nan");
    let bound = site.list("/bindings?user_id=nan").await;
    assert!(subjects.iter().all(|subject| bound.iter().any(|binding| binding["subject"] == *subject)), "{bound:?}");
}

#[tokio::test]
async fn an_id_that_was_exported_as_a_number_is_refused() {
    let site = Site::start("").await;
    site.folder.write("sheet.csv", "connection,user_id,reference,household_id\norion,u1,1e+05,1\norion,u1,v1.0,42.0\n");
    let faults = ["row 2, column reference", "row 3, column household_id: \"42.0\"", "2 fault(s)"];
    site.folder.run("import household-mappings sheet.csv").await.expect(1, &faults);
}

#[tokio::test]
async fn a_row_that_is_cut_short_is_refused_and_takes_nobody_out_of_their_firm() {
    let site = Site::start("").await;
    site.user("u1", "one@firm.test", Some("north")).await;
    for (kind, sheet, fault) in [
        ("users", "id,email,name,organization_id\nu1,one@firm.test,Pat L", "row 2, column organization_id"),
        ("users", "id,email,organization_id\nu1,one@firm.te\nu2,two@firm.test,\n", "row 2, column organization_id"),
        ("users", "id,email,organization_id,notes\nu1,one@firm.test,nor", "row 2, column organization_id"),
        ("organizations", "id,name,domains\nnorth,Nor", "row 2, column domains"),
        ("bindings", "connection,user_id,subject,origin\norion,u1,rep-", "row 2, column origin"),
        ("integrations", "user_id,provider,name_id\nu1,sei", "row 2, column name_id"),
    ] {
        site.folder.write("sheet.csv", sheet);
        site.folder
            .run(&format!("import {kind} sheet.csv"))
            .await
            .expect(1, &[&format!("{fault}: the row is cut short")]);
    }
    assert_eq!(site.get("/users/u1").await["organization_id"], "north");
}

const KINDS: [&str; 5] = ["organizations", "users", "bindings", "household-mappings", "integrations"];

#[tokio::test]
async fn every_kind_is_exported_as_text_and_comes_back_the_same_in_another_installation() {
    let (site, other) = (Site::start("").await, crate::kit::Folder::new("").await);
    site.call("PUT", "/organizations/-n", json!({ "name": "=1+1; @x", "domains": ["a.test", "b.test"] })).await;
    site.call("PUT", "/users/@2", json!({ "email": "+2@a.test", "name": "'=x", "organization_id": "-n" })).await;
    for subject in ["=cmd|' /C calc'!A0", "1E+5", "a,\"b\"", "＝x", "NULL", "'NULL", "#N/A", "-", "'-", "1.0"] {
        site.bind("organization:-n", subject, "@2").await;
    }
    let mapping = json!({ "connection": "orion", "user_id": "u1", "reference": "-7", "household_id": "-8" });
    site.call("POST", "/household-mappings", mapping).await;
    site.call("PUT", "/users/u1/integrations/wealthbox", json!({ "name_id": "+n" })).await;
    site.user("none", "none@a.test", Some("NA")).await;
    site.call("PUT", "/users/u1/integrations/redtail", json!({ "user_key": "their-secret" })).await;

    for kind in KINDS {
        let sheet = site.folder.run(&format!("export {kind}")).await.expect(0, &[]).stdout;
        let is_formula = |cell: &str| cell.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '＝']);
        assert!(!sheet.split([',', ';', '\n']).any(is_formula) && !sheet.contains("their-secret"), "{sheet}");
        for (folder, result) in [(&site.folder, "0 created, 0 updated"), (&other, "0 updated, 0 unchanged")] {
            folder.write("sheet.csv", &sheet);
            folder.run(&format!("import {kind} sheet.csv")).await.expect(0, &[result]);
        }
        assert!(sheet.lines().count() > 1);
        assert_eq!(other.run(&format!("export {kind}")).await.stdout, sheet);
    }
    assert_eq!(site.get("/users/u1/integrations/redtail").await["has_user_key"], true);
}

#[tokio::test]
async fn an_export_carries_neither_a_dismissed_user_back_in_nor_an_address_past_its_holder() {
    let site = Site::start("").await;
    site.organization("north").await;
    site.folder.write(
        "users.csv",
        "id,email,organization_id,active,deprovisioned,just_in_time\ngone,g@north.test,north,true,true,false\n\
         made,m@north.test,north,true,false,true\nu1,one@firm.test,,true,false,true\n",
    );
    site.folder
        .write("bindings.csv", "connection,subject,user_id,origin\norganization:north,m@north.test,made,automatic");
    site.folder.run("import users users.csv").await.expect(0, &["2 created, 0 updated, 1 unchanged"]);
    site.folder.run("import bindings bindings.csv").await.expect(0, &["1 created"]);
    site.folder.run("import bindings bindings.csv").await.expect(0, &["1 unchanged"]);

    assert_eq!(site.get("/users/gone").await["active"], false);
    assert_eq!(site.get("/users/made").await["just_in_time"], true);
    site.user("made", "renamed@north.test", Some("north")).await;
    assert!(site.list("/bindings?user_id=made").await.is_empty());
}

#[tokio::test]
async fn an_organization_that_does_not_exist_is_named_with_the_nearest_that_does() {
    let site = Site::start("").await;
    site.folder.write("firms.csv", "id,name\nharbor,Harbor Advisory\n17,Northwind\n");
    site.folder.run("import organizations firms.csv").await.expect(0, &["2 created"]);
    site.folder.write("users.csv", "id,email,organization_id\na,a@a.test,harbour\nb,b@a.test,northwind\nc,c@a.test,17");
    site.folder.write("bindings.csv", "connection,subject,user_id\norganization:harbour,s,u1\n");

    let harbour = "there is no organization harbour; the nearest is harbor";
    let notes = site
        .folder
        .run("import users users.csv --dry-run")
        .await
        .expect(0, &[harbour, "the nearest is 17 (Northwind)"]);
    assert_eq!(notes.text.matches("note:").count(), 2);
    site.folder.run("import bindings bindings.csv").await.expect(1, &["row 2, column connection", harbour]);
}

#[tokio::test]
async fn the_other_kinds_name_their_faults_and_store_nothing() {
    let site = Site::start("").await;
    site.organization("north").await;
    let long_key = "k".repeat(1025);
    let cases: [(&str, String, &[&str]); 3] = [
        (
            "organizations",
            "id,name,domains\na,A,a.test\nb,B,north.test\nc,C,A.test\nd,D,not_a_domain\n".to_owned(),
            &["row 3, column domains: the domain north.test belongs", "row 4, column domains: row 2 has", "row 5"],
        ),
        (
            "household-mappings",
            "connection,user_id,reference,household_id\norion,u1,H,1\norion,u1,H,2\norion,u9,H,1\n".to_owned(),
            &["row 3, column reference: row 2 has", "row 4, column user_id"],
        ),
        (
            "integrations",
            format!("user_id,provider,user_key\nu1,sei,\nu1,nobody,\nu1,redtail,{long_key}\n"),
            &["row 3, column provider", "row 4, column user_key"],
        ),
    ];
    let before = site.list("/changes").await;
    for (kind, sheet, faults) in cases {
        site.folder.write("sheet.csv", sheet);
        assert!(!site.folder.run(&format!("import {kind} sheet.csv")).await.expect(1, faults).text.contains("kkkk"));
    }
    assert_eq!(site.list("/changes").await, before);
}
